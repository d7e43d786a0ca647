/* The station, its parts and its sockets. */
#include "api/api.h"
#include "station/describe.h"
#include "station/lots/service.h"
#include "station/outbox/mes.h"
#include "station/simulation.h"

bool api_get_station(struct call *call, FG_UNUSED struct empty *request,
                     struct station_info *response, struct fg_error *error)
{
    READING(db, call->station->store);

    response->role = call->caller.role;
    response->actor = xstrdup(call->caller.name);
    response->in_fleet = call->station->fleet;
    response->mes = courier_describe(call->station, db, MES_RECEIVER);
    response->name = xstrdup(call->station->config->station);
    response->version = xstrdup(FLASHGANG_VERSION);
    response->start_time = call->station->start_time;
    for (size_t i = 0; fg_sim_model_name(i); i++)
        texts_add(&response->simulated_parts, fg_sim_model_name(i));
    return db_check(db, error);
}

bool api_list_parts(struct call *call, FG_UNUSED struct empty *request,
                    struct list_parts_response *response, FG_UNUSED struct fg_error *error)
{
    const struct fg_part *part;

    for (size_t i = 0; (part = fg_part_at(&call->station->config->catalog, i)); i++)
        describe_part(part, LIST_ADD(&response->parts));
    return true;
}

bool api_list_sockets(struct call *call, FG_UNUSED struct empty *request,
                      struct list_sockets_response *response, struct fg_error *error)
{
    READING(db, call->station->store);

    LIST_EACH(worker, &call->station->workers)
        worker_describe(*worker, db, LIST_ADD(&response->sockets));
    return db_check(db, error);
}

static bool describe(struct worker *worker, struct socket *socket, struct fg_error *error)
{
    READING(db, worker->station->store);

    worker_describe(worker, db, socket);
    return db_check(db, error);
}

bool api_get_socket(struct call *call, struct name_request *request, struct socket *response,
                    struct fg_error *error)
{
    struct worker *worker = station_worker(call->station, request->name, error);

    return worker && describe(worker, response, error);
}

bool api_service_socket(struct call *call, struct service_socket_request *request,
                        struct socket *response, struct fg_error *error)
{
    struct worker *worker = station_worker(call->station, request->name, error);

    return worker && service_set(worker, request, error) && describe(worker, response, error);
}

bool api_insert_chip(struct call *call, struct insert_chip_request *request,
                     struct socket *response, struct fg_error *error)
{
    struct worker *worker = station_worker(call->station, request->name, error);

    return worker && simulation_insert(worker, request, error) && describe(worker, response, error);
}

bool api_pull_chip(struct call *call, struct pull_chip_request *request, struct socket *response,
                   struct fg_error *error)
{
    struct worker *worker = station_worker(call->station, request->name, error);

    return worker && simulation_pull(worker, request->floats_low, error) &&
           describe(worker, response, error);
}

bool api_set_faults(struct call *call, struct set_faults_request *request, struct socket *response,
                    struct fg_error *error)
{
    struct worker *worker = station_worker(call->station, request->name, error);

    return worker && simulation_set_faults(worker, request->faults, error) &&
           describe(worker, response, error);
}

bool api_cycle_power(struct call *call, struct name_request *request, struct socket *response,
                     struct fg_error *error)
{
    struct worker *worker = station_worker(call->station, request->name, error);

    return worker && simulation_cycle_power(worker, error) && describe(worker, response, error);
}

bool api_press_start(struct call *call, struct name_request *request, struct socket *response,
                     struct fg_error *error)
{
    struct worker *worker = station_worker(call->station, request->name, error);

    return worker && simulation_press_start(worker, error) && describe(worker, response, error);
}

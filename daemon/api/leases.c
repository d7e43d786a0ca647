#include "store/leases.h"
#include "api/api.h"
#include "station/leases.h"

bool api_create_lease(struct call *call, struct lease *request, struct lease *response,
                      struct fg_error *error)
{
    *response = TAKE(*request);
    response->owner = xstrdup(call->caller.name);
    return leases_create(&call->station->leases, response, &call->is_abandoned, error);
}

bool api_list_leases(struct call *call, FG_UNUSED struct empty *request,
                     struct list_leases_response *response, struct fg_error *error)
{
    READING(db, call->station->store);

    db_list_leases(db, response);
    return db_check(db, error);
}

bool api_renew_lease(struct call *call, struct renew_lease_request *request, struct lease *response,
                     struct fg_error *error)
{
    return leases_renew(&call->station->leases, request->id, call_owner(call), request->wait,
                        &call->is_abandoned, response, error);
}

bool api_release_lease(struct call *call, struct id_request *request,
                       FG_UNUSED struct empty *response, struct fg_error *error)
{
    return leases_release(&call->station->leases, request->id, call_owner(call), error);
}

#include "store/jobs.h"
#include "api/api.h"
#include "station/queue.h"

#define MAX_WAIT_S 600

bool api_create_job(struct call *call, struct job *request, struct job *response,
                    struct fg_error *error)
{
    *response = TAKE(*request);
    if (!response->operator_)
        response->operator_ = xstrdup(call->caller.name);
    return (response->recipe ||
            call_require(call, ROLE_ENGINEER, "a job without a recipe", error)) &&
           queue_submit(call->station, response, call_owner(call), error);
}

bool api_list_jobs(struct call *call, struct list_jobs_request *request,
                   struct list_jobs_response *response, struct fg_error *error)
{
    READING(db, call->station->store);
    struct page page;

    if (!page_start(&page, request->page_size, request->page_token, error))
        return false;
    db_list_jobs(db, request, &page, response);
    response->next_page_token = page.next_token;
    return db_check(db, error);
}

bool api_get_job(struct call *call, struct get_job_request *request, struct job *response,
                 struct fg_error *error)
{
    return queue_get(call->station, request->id,
                     (int64_t)(FG_MIN(request->wait, MAX_WAIT_S) * 1000), response, error);
}

bool api_cancel_job(struct call *call, struct id_request *request, struct job *response,
                    struct fg_error *error)
{
    return queue_cancel(call->station, request->id, error) &&
           queue_get(call->station, request->id, 0, response, error);
}

bool api_list_units(struct call *call, struct list_units_request *request,
                    struct list_units_response *response, struct fg_error *error)
{
    READING(db, call->station->store);
    struct page page;

    if (!page_start(&page, request->page_size, request->page_token, error))
        return false;
    db_list_units(db, request, &page, response);
    response->next_page_token = page.next_token;
    return db_check(db, error);
}

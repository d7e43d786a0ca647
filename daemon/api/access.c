#include "store/access.h"
#include "access/tokens.h"
#include "api/api.h"

bool api_create_token(struct call *call, struct token *request, struct token *response,
                      struct fg_error *error)
{
    *response = TAKE(*request);
    return tokens_create(call->station->store, response, error);
}

bool api_list_tokens(struct call *call, FG_UNUSED struct empty *request,
                     struct list_tokens_response *response, struct fg_error *error)
{
    READING(db, call->station->store);

    db_list_tokens(db, response);
    return db_check(db, error);
}

bool api_resume_token(struct call *call, struct name_request *request, struct token *response,
                      struct fg_error *error)
{
    return tokens_resume(call->station->store, request->name, response, error);
}

bool api_revoke_token(struct call *call, struct name_request *request, struct token *response,
                      struct fg_error *error)
{
    return tokens_revoke(call->station->store, request->name, response, error);
}

bool api_list_audit_entries(struct call *call, struct list_audit_entries_request *request,
                            struct list_audit_entries_response *response, struct fg_error *error)
{
    SEARCHING(db, call->station->store);
    struct page page;

    if (!page_start(&page, request->page_size, request->page_token, error))
        return false;
    db_list_audit_entries(db, request->actor, &page, response);
    response->next_page_token = page.next_token;
    return db_check(db, error);
}

/* Kept bytes and backups. */
#include "api/api.h"
#include "chips/kept_bytes.h"
#include "store/backup.h"
#include "store/jobs.h"
#include "store/kept.h"

bool api_list_kept_bytes(struct call *call, struct list_kept_bytes_request *request,
                         struct list_kept_bytes_response *response, struct fg_error *error)
{
    READING(db, call->station->store);
    struct page page;

    if (!page_start(&page, request->page_size, request->page_token, error))
        return false;
    db_list_kept(db, &page, response);
    response->next_page_token = page.next_token;
    return db_check(db, error);
}

bool api_download_kept_bytes(struct call *call, struct id_request *request, struct file *response,
                             struct fg_error *error)
{
    AUTO_TEMP_FILE(out);

    if (!kept_export(call->station->store, request->id, &out, error))
        return false;
    response->name = xprintf("%s.hex", request->id);
    return call_send_file(call, dup(out.fd), 0, 0, response, error);
}

bool api_delete_kept_bytes(struct call *call, struct id_request *request,
                           FG_UNUSED struct empty *response, struct fg_error *error)
{
    WRITING(db, call->station->store);
    AUTO(kept_bytes, kept);

    if (!db_found(db, db_get_kept(db, request->id, &kept), "entry of kept bytes", request->id,
                  error))
        return false;
    if (!state_is_final(db_job_state(db, kept.job)))
        return fg_fail(error, FG_IN_USE, "job %s is still running", kept.job);
    db_delete_kept(db, kept.id);
    return db_commit(db, error);
}

bool api_export_backup(struct call *call, FG_UNUSED struct empty *request, struct file *response,
                       struct fg_error *error)
{
    AUTO_TEMP_FILE(out);

    response->name = xprintf("%s.backup", call->station->config->station);
    return backup_write(call->station->store, &out, error) &&
           call_send_file(call, dup(out.fd), 0, 0, response, error);
}

#include "store/images.h"
#include "api/api.h"
#include "library/library.h"
#include "library/short_ids.h"

bool api_create_image(struct call *call, struct create_image_request *request,
                      struct image *response, struct fg_error *error)
{
    response->name = FG_STEAL(request->name);
    response->format = request->format;
    return library_add(call->station->supplies.library, &call->upload, response, error);
}

bool api_list_images(struct call *call, struct list_images_request *request,
                     struct list_images_response *response, struct fg_error *error)
{
    READING(db, call->station->store);
    struct page page;

    if (!page_start(&page, request->page_size, request->page_token, error))
        return false;
    db_list_images(db, &page, response);
    response->next_page_token = page.next_token;
    return db_check(db, error);
}

bool api_get_image(struct call *call, struct id_request *request, struct image *response,
                   struct fg_error *error)
{
    return image_id_complete(call->station->store, &request->id, error) &&
           library_get(call->station->supplies.library, request->id, response, error);
}

bool api_download_image(struct call *call, struct download_image_request *request,
                        struct file *response, struct fg_error *error)
{
    int fd;

    return image_id_complete(call->station->store, &request->id, error) &&
           library_export(call->station->supplies.library, request, response, &fd, error) &&
           call_send_file(call, fd, request->start, request->length, response, error);
}

bool api_delete_image(struct call *call, struct id_request *request,
                      FG_UNUSED struct empty *response, struct fg_error *error)
{
    return image_id_complete(call->station->store, &request->id, error) &&
           library_delete(call->station->supplies.library, request->id, error);
}

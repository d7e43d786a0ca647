#include "store/recipes.h"
#include "api/api.h"
#include "library/short_ids.h"
#include "station/recipe_file.h"
#include "station/recipes.h"

bool api_create_recipe(struct call *call, struct recipe *request, struct recipe *response,
                       struct fg_error *error)
{
    *response = TAKE(*request);
    return image_ids_complete(call->station->store, response->steps.items, response->steps.count,
                              &response->fmap_file, error) &&
           recipes_save(&call->station->supplies, response, RECIPE_FROM_REQUEST, error);
}

bool api_list_recipes(struct call *call, FG_UNUSED struct empty *request,
                      struct list_recipes_response *response, struct fg_error *error)
{
    READING(db, call->station->store);

    db_list_recipes(db, response);
    return db_check(db, error);
}

bool api_get_recipe(struct call *call, struct get_recipe_request *request, struct recipe *response,
                    struct fg_error *error)
{
    READING(db, call->station->store);

    return recipes_get(db, request->name, request->revision, response, error);
}

bool api_export_recipe(struct call *call, struct get_recipe_request *request, struct file *response,
                       struct fg_error *error)
{
    AUTO_TEMP_FILE(out);
    AUTO(recipe, recipe);

    if (!api_get_recipe(call, request, &recipe, error) ||
        !recipe_file_write(&call->station->supplies, &recipe, &out, error))
        return false;
    response->name = xprintf("%s-r%" PRIu32 ".recipe.json", recipe.name, recipe.revision);
    return call_send_file(call, dup(out.fd), 0, 0, response, error);
}

bool api_import_recipe(struct call *call, struct import_recipe_request *request,
                       struct recipe *response, struct fg_error *error)
{
    return recipe_file_read(&call->station->supplies, call->upload.fd, request, response, error);
}

bool api_delete_recipe(struct call *call, struct name_request *request,
                       FG_UNUSED struct empty *response, struct fg_error *error)
{
    return recipes_delete(call->station->store, request->name, error);
}

/* A request's body: its envelope, its packed files, and its JSON, which must survive the store. */
#include "api/envelope.h"
#include "fuzz.h"
#include "model/json.h"
#include "model/json_files.h"

static bool discard(FG_UNUSED void *context, FG_UNUSED size_t index, FG_UNUSED const uint8_t *bytes,
                    FG_UNUSED size_t length, FG_UNUSED struct fg_error *error)
{
    return true;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const char *text = (const char *)data;
    size_t length = size;
    FG_AUTO_FREE char *json = NULL;
    AUTO_BUFFER rest = {0};
    struct fg_error error;
    AUTO(job, stored);
    AUTO(job, job);

    if (envelope_open(&text, &length, &error))
        REQUIRE(text + length == (const char *)data + size);
    json_unpack_data(text, length, &rest, discard, NULL, &error);
    if (!model_from_json(job_type(), &job, text, length, FROM_CLIENT, &error))
        return 0;
    json = model_to_json(job_type(), &job);
    REQUIRE(model_from_json(job_type(), &stored, json, strlen(json), FROM_STORE, &error));
    return 0;
}

/* The binary codec. What it takes must survive both codecs, whole or cut into pieces. */
#include "api/api.h"
#include "fuzz.h"
#include "model/binary.h"
#include "model/json.h"

static bool gather(void *file, size_t index, const uint8_t *bytes, size_t length,
                   FG_UNUSED struct fg_error *error)
{
    buffer_add(file, bytes, length);
    return !index;
}

static void check_upload(const uint8_t *data, size_t size, size_t step)
{
    const struct type *type = create_image_request_type();
    AUTO_BUFFER file = {0};
    AUTO_BUFFER rest = {0};
    struct binary_unpacker unpacker = {model_file_field(type)->number, gather, &file, &rest};
    AUTO(create_image_request, whole);
    AUTO(create_image_request, pieced);
    struct fg_error error;

    for (size_t at = 0; at < size; at += step)
        if (!binary_unpack(&unpacker, data + at, FG_MIN(step, size - at), &error))
            return;
    if (!binary_unpack_end(&unpacker, &error) ||
        !model_from_binary(type, &pieced, rest.bytes, rest.length, FROM_CLIENT, &error))
        return;
    REQUIRE(!pieced.data.length);
    if (file.length)
        pieced.data = (struct bytes){(uint8_t *)FG_STEAL(file.bytes), file.length};
    REQUIRE(model_from_binary(type, &whole, data, size, FROM_CLIENT, &error));
    REQUIRE(model_equal(type, &whole, &pieced));
}

static void check_message(const struct type *type, enum sender sender, const uint8_t *data,
                          size_t size)
{
    FG_AUTO_FREE void *message = xcalloc(1, type->size);
    FG_AUTO_FREE void *again = xcalloc(1, type->size);
    AUTO_BUFFER binary = {0};
    AUTO_BUFFER json = {0};
    struct fg_error error;

    if (model_from_binary(type, message, data, size, sender, &error)) {
        model_write_binary(&binary, ROLE_ENGINEER, type, message);
        REQUIRE(model_from_binary(type, again, binary.bytes, binary.length, FROM_STORE, &error));
        REQUIRE(model_equal(type, message, again));
        model_clear(type, again);
        model_write_json(&json, ROLE_ENGINEER, type, message);
        REQUIRE(model_from_json(type, again, json.bytes, json.length, FROM_STORE, &error));
    }
    model_clear(type, message);
    model_clear(type, again);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    size_t count = 1;

    if (!size)
        return 0;
    while (methods[count].name)
        count++;
    check_message(job_type(), FROM_CLIENT, data + 1, size - 1);
    check_message(methods[*data % count].request(), FROM_CLIENT, data + 1, size - 1);
    check_message(methods[*data % count].response(), FROM_STORE, data + 1, size - 1);
    check_upload(data + 1, size - 1, *data % 7 + 1);
    return 0;
}

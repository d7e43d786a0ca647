#include "grpc/status.h"

#include "model/protobuf.h"

#include <nettle/base64.h>

/* The fields of google.rpc.Status, google.protobuf.Any and google.rpc.ErrorInfo. */
enum { STATUS_CODE = 1, STATUS_MESSAGE, STATUS_DETAILS };
enum { ANY_TYPE_URL = 1, ANY_VALUE };
enum { INFO_REASON = 1, INFO_DOMAIN };

static void add(struct headers *headers, const char *name, const char *value)
{
    headers->items[headers->count++] =
        (nghttp2_nv){(uint8_t *)name, (uint8_t *)value, strlen(name), strlen(value)};
}

static void add_owned(struct headers *headers, const char *name, char *value)
{
    add(headers, name, *LIST_ADD(&headers->owned) = value);
}

void headers_add_start(struct headers *headers, unsigned http_status, bool is_gzip)
{
    if (http_status)
        add_owned(headers, ":status", xprintf("%u", http_status));
    else
        add(headers, ":status", "200");
    add(headers, "content-type", "application/grpc");
    add(headers, "grpc-accept-encoding", "identity,gzip");
    if (is_gzip)
        add(headers, "grpc-encoding", "gzip");
}

/* A header's value may not start or end with a space. */
static char *percent_encoded(const char *message)
{
    AUTO_BUFFER text = {0};
    struct buffer out = {0};

    buffer_add_utf8(&text, message);
    buffer_add(&out, "", 0);
    for (size_t i = 0; i < text.length; i++) {
        const uint8_t byte = (uint8_t)text.bytes[i];
        const bool is_inner_space = byte == ' ' && i && i + 1 < text.length;

        if (is_inner_space || (byte > ' ' && byte <= '~' && byte != '%'))
            buffer_add(&out, &byte, 1);
        else
            buffer_printf(&out, "%%%02X", byte);
    }
    return out.bytes;
}

static char *details_of(enum code code, const struct fg_error *error)
{
    AUTO_BUFFER status = {0};
    size_t any;
    size_t info;
    char *text;

    pb_put_number(&status, STATUS_CODE, code);
    pb_put_text(&status, STATUS_MESSAGE, error->message);
    any = pb_open(&status, STATUS_DETAILS);
    pb_put_text(&status, ANY_TYPE_URL, "type.googleapis.com/google.rpc.ErrorInfo");
    info = pb_open(&status, ANY_VALUE);
    pb_put_text(&status, INFO_REASON, fg_reason_name(error->reason));
    pb_put_text(&status, INFO_DOMAIN, "flashgang");
    pb_close(&status, info);
    pb_close(&status, any);

    text = xcalloc(BASE64_ENCODE_RAW_LENGTH(status.length) + 1, 1);
    base64_encode_raw(text, status.length, (const uint8_t *)status.bytes);
    text[strcspn(text, "=")] = '\0';
    return text;
}

void headers_add_status(struct headers *headers, enum code code, const struct fg_error *error)
{
    if (code == CODE_OK) {
        add(headers, "grpc-status", "0");
        return;
    }
    add_owned(headers, "grpc-status", xprintf("%d", code));
    add_owned(headers, "grpc-message", percent_encoded(error->message));
    add_owned(headers, "grpc-status-details-bin", details_of(code, error));
    add(headers, "flashgang-reason", fg_reason_name(error->reason));
}

void headers_free(struct headers *headers)
{
    texts_free(&headers->owned);
}

#include "outbox/webhook.h"

#include <curl/curl.h>
#include <jansson.h>
#include <malloc.h>
#include <nettle/hmac.h>

#define DEFAULT_TIMEOUT_S 30

struct webhook {
    const struct webhook_config *config;
    CURL *curl;
    struct webhook_listener listener;
};

static void wipe_and_free(void *pointer)
{
    if (pointer)
        explicit_bzero(pointer, malloc_usable_size(pointer));
    free(pointer);
}

static void *wipe_and_move(void *pointer, size_t size)
{
    void *moved = malloc(size);

    if (moved && pointer) {
        memcpy(moved, pointer, FG_MIN(size, malloc_usable_size(pointer)));
        wipe_and_free(pointer);
    }
    return moved;
}

/* A provider's answer passes through the buffers of both. */
void webhooks_start(void)
{
    curl_global_init_mem(CURL_GLOBAL_DEFAULT, malloc, wipe_and_free, wipe_and_move, strdup, calloc);
    json_set_alloc_funcs(malloc, wipe_and_free);
}

void webhooks_stop(void)
{
    curl_global_cleanup();
}

char *webhook_digest(const char *secret, const void *bytes, size_t length)
{
    struct hmac_sha256_ctx hmac;
    uint8_t digest[SHA256_DIGEST_SIZE];

    hmac_sha256_set_key(&hmac, strlen(secret), (const uint8_t *)secret);
    hmac_sha256_update(&hmac, length, bytes);
    hmac_sha256_digest(&hmac, sizeof(digest), digest);
    return xhex(digest, sizeof(digest));
}

static size_t on_bytes(char *bytes, FG_UNUSED size_t one, size_t length, void *context)
{
    const struct webhook_listener *listener = context;

    return !listener->take || listener->take(listener->context, bytes, length) ? length : 0;
}

static int on_tick(void *context, FG_UNUSED curl_off_t to_get, FG_UNUSED curl_off_t got,
                   FG_UNUSED curl_off_t to_send, FG_UNUSED curl_off_t sent)
{
    const struct webhook_listener *listener = context;

    return listener->goes_on && !listener->goes_on(listener->context);
}

static uint32_t timeout_s(const struct webhook *hook)
{
    return hook->config->timeout_s ? hook->config->timeout_s : DEFAULT_TIMEOUT_S;
}

struct webhook *webhook_open(const struct webhook_config *config)
{
    struct webhook *hook = NEW(webhook);

    *hook = (struct webhook){config, curl_easy_init()};
    curl_easy_setopt(hook->curl, CURLOPT_URL, config->url);
    curl_easy_setopt(hook->curl, CURLOPT_PROXY, "");
    curl_easy_setopt(hook->curl, CURLOPT_USERAGENT, "flashgangd/" FLASHGANG_VERSION);
    curl_easy_setopt(hook->curl, CURLOPT_NOSIGNAL, 1L);
    /* HTTP/2 would put the answer through the buffers of one more library. */
    curl_easy_setopt(hook->curl, CURLOPT_HTTP_VERSION,
                     (long)(config->name ? CURL_HTTP_VERSION_1_1 : CURL_HTTP_VERSION_NONE));
    curl_easy_setopt(hook->curl, CURLOPT_TIMEOUT, (long)timeout_s(hook));
    curl_easy_setopt(hook->curl, CURLOPT_WRITEFUNCTION, on_bytes);
    curl_easy_setopt(hook->curl, CURLOPT_WRITEDATA, &hook->listener);
    curl_easy_setopt(hook->curl, CURLOPT_NOPROGRESS, 0L);
    curl_easy_setopt(hook->curl, CURLOPT_XFERINFOFUNCTION, on_tick);
    curl_easy_setopt(hook->curl, CURLOPT_XFERINFODATA, &hook->listener);
    if (config->ca_file)
        curl_easy_setopt(hook->curl, CURLOPT_CAINFO, config->ca_file);
    return hook;
}

void webhook_close(struct webhook *hook)
{
    curl_easy_cleanup(hook->curl);
    free(hook);
}

bool webhook_post(struct webhook *hook, const char *idempotency_key, const char *json,
                  struct webhook_listener listener, struct fg_error *error)
{
    FG_AUTO_FREE char *signature = webhook_digest(hook->config->secret, json, strlen(json));
    FG_AUTO_FREE char *signature_line = xprintf("X-Flashgang-Signature: sha256=%s", signature);
    FG_AUTO_FREE char *key_line = xprintf("Idempotency-Key: %s", idempotency_key);
    struct curl_slist headers[] = {{"Content-Type: application/json", &headers[1]},
                                   {"Expect:", &headers[2]},
                                   {signature_line, &headers[3]},
                                   {key_line}};
    CURLcode result;
    long status = 0;

    hook->listener = listener;
    curl_easy_setopt(hook->curl, CURLOPT_HTTPHEADER, headers);
    curl_easy_setopt(hook->curl, CURLOPT_POSTFIELDS, json);
    result = curl_easy_perform(hook->curl);
    curl_easy_getinfo(hook->curl, CURLINFO_RESPONSE_CODE, &status);
    if (result == CURLE_OPERATION_TIMEDOUT)
        return fg_fail(error, FG_UNAVAILABLE, "no answer within the timeout of %" PRIu32 " s",
                       timeout_s(hook));
    if (result != CURLE_OK)
        return fg_fail(error, FG_UNAVAILABLE, "%s", curl_easy_strerror(result));
    return status / 100 == 2 ||
           fg_fail(error, FG_UNAVAILABLE, "the receiver answers with HTTP status %ld", status);
}

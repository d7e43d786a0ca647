#include "outbox/mes.h"

#include "model/json.h"

#include <curl/curl.h>
#include <nettle/hmac.h>

#define TIMEOUT_S 30L
#define LONGEST_BACK_OFF_MS 30000

struct mes {
    const char *secret;
    CURL *curl;
};

static char *sign(const char *secret, const char *body)
{
    struct hmac_sha256_ctx hmac;
    uint8_t digest[SHA256_DIGEST_SIZE];

    hmac_sha256_set_key(&hmac, strlen(secret), (const uint8_t *)secret);
    hmac_sha256_update(&hmac, strlen(body), (const uint8_t *)body);
    hmac_sha256_digest(&hmac, sizeof(digest), digest);
    return xhex(digest, sizeof(digest));
}

static size_t discard(FG_UNUSED char *bytes, FG_UNUSED size_t one, size_t length,
                      FG_UNUSED void *context)
{
    return length;
}

static int on_tick(void *is_stopping, FG_UNUSED curl_off_t to_get, FG_UNUSED curl_off_t got,
                   FG_UNUSED curl_off_t to_send, FG_UNUSED curl_off_t sent)
{
    return *(const atomic_bool *)is_stopping;
}

static bool post(void *context, const char *key, const struct unit *unit, struct fg_error *error)
{
    struct mes *mes = context;
    FG_AUTO_FREE char *json = model_to_json(unit_type(), unit);
    FG_AUTO_FREE char *signature = sign(mes->secret, json);
    FG_AUTO_FREE char *signature_line = xprintf("X-Flashgang-Signature: sha256=%s", signature);
    FG_AUTO_FREE char *key_line = xprintf("Idempotency-Key: %s", key);
    struct curl_slist headers[] = {{"Content-Type: application/json", &headers[1]},
                                   {"Expect:", &headers[2]},
                                   {signature_line, &headers[3]},
                                   {key_line}};
    CURLcode result;
    long status = 0;

    curl_easy_setopt(mes->curl, CURLOPT_HTTPHEADER, headers);
    curl_easy_setopt(mes->curl, CURLOPT_POSTFIELDS, json);
    result = curl_easy_perform(mes->curl);
    curl_easy_getinfo(mes->curl, CURLINFO_RESPONSE_CODE, &status);
    if (result != CURLE_OK)
        return fg_fail(error, FG_UNAVAILABLE, "%s", curl_easy_strerror(result));
    return status / 100 == 2 ||
           fg_fail(error, FG_UNAVAILABLE, "the receiver answers with HTTP status %ld", status);
}

static void mes_close(void *context)
{
    struct mes *mes = context;

    curl_easy_cleanup(mes->curl);
    curl_global_cleanup();
    free(mes);
}

struct receiver mes_open(const char *url, const char *secret, const char *ca_file,
                         const atomic_bool *is_stopping)
{
    struct mes *mes = NEW(mes);

    *mes = (struct mes){secret, curl_easy_init()};
    curl_easy_setopt(mes->curl, CURLOPT_URL, url);
    curl_easy_setopt(mes->curl, CURLOPT_PROXY, "");
    curl_easy_setopt(mes->curl, CURLOPT_USERAGENT, "flashgangd/" FLASHGANG_VERSION);
    curl_easy_setopt(mes->curl, CURLOPT_NOSIGNAL, 1L);
    curl_easy_setopt(mes->curl, CURLOPT_TIMEOUT, TIMEOUT_S);
    curl_easy_setopt(mes->curl, CURLOPT_WRITEFUNCTION, discard);
    curl_easy_setopt(mes->curl, CURLOPT_NOPROGRESS, 0L);
    curl_easy_setopt(mes->curl, CURLOPT_XFERINFOFUNCTION, on_tick);
    curl_easy_setopt(mes->curl, CURLOPT_XFERINFODATA, is_stopping);
    if (ca_file)
        curl_easy_setopt(mes->curl, CURLOPT_CAINFO, ca_file);
    return (struct receiver){MES_RECEIVER, post, mes_close, mes, LONGEST_BACK_OFF_MS};
}

#include "common/log.h"
#include "common/threads.h"
#include "common/times.h"
#include "fleet/link.h"

#include <jansson.h>
#include <nats/nats.h>
#include <nettle/base64.h>
#include <stdatomic.h>

#define ANSWER_MS 3000
#define CONNECT_MS 1500
#define PING_MS 2000
#define RECONNECT_MS 200
/* The library tries every server that it has heard of. After that, link_establish starts afresh. */
#define RECONNECTS 2
#define CLUSTER_REPLICAS 3
#define DAY_NS (INT64_C(86400) * 1000000000)
#define NEWS "flashgang.news"

/* The names are a promise to other stations, and to whoever reads the streams. */
static const struct {
    const char *stream;
    const char *prefix;
    bool keeps_all; /* of a subject's messages, and not only its latest */
    int max_days;
} shelves[SHELF_COUNT] = {
    [SHELF_CATALOG] = {"FLASHGANG_CATALOG", "flashgang.catalog"},
    [SHELF_BLOCKS] = {"FLASHGANG_BLOCKS", "flashgang.blocks", true},
    [SHELF_IMAGES] = {"FLASHGANG_IMAGES", "flashgang.images"},
    [SHELF_JOBS] = {"FLASHGANG_JOBS", "flashgang.jobs", .max_days = 30},
    [SHELF_CLAIMS] = {"FLASHGANG_CLAIMS", "flashgang.claims", true, 30},
    [SHELF_STATIONS] = {"FLASHGANG_STATIONS", "flashgang.stations", .max_days = 30},
    [SHELF_UNITS] = {"FLASHGANG_UNITS", "flashgang.units", true},
    [SHELF_SERIALS] = {"FLASHGANG_SERIALS", "flashgang.serials", true},
};

struct session {
    natsConnection *connection;
    natsSubscription *news;
    jsCtx *jetstream;
};

struct link {
    const struct fleet_config *config;
    natsOptions *options;
    struct link_listener listener;
    pthread_rwlock_t lock; /* for writing only while the session is replaced */
    struct session session;
    atomic_bool is_admitted;
};

static void unlock(struct link **link)
{
    pthread_rwlock_unlock(&(*link)->lock);
    nats_ReleaseThreadMemory();
}

#define USING(link)                                                                                \
    FG_UNUSED __attribute__((cleanup(unlock))) struct link *used =                                 \
        (pthread_rwlock_rdlock(&(link)->lock), (link))

static bool fail(natsStatus status, struct fg_error *error)
{
    natsStatus last;
    const char *detail = nats_GetLastError(&last);

    /* The library puts its own file and line first. */
    if (detail && last == status && strstr(detail, "): "))
        return fg_fail(error, FG_UNAVAILABLE, "NATS: %s", strstr(detail, "): ") + 3);
    return fg_fail(error, FG_UNAVAILABLE, "NATS: %s", natsStatus_GetText(status));
}

static bool check_connected(const struct link *link, struct fg_error *error)
{
    return natsConnection_Status(link->session.connection) == NATS_CONN_STATUS_CONNECTED ||
           fg_fail(error, FG_UNAVAILABLE, "the station has no connection to the fleet's NATS");
}

static bool check_open(const struct link *link, enum shelf shelf, struct fg_error *error)
{
    return check_connected(link, error) &&
           (link->is_admitted || shelf == SHELF_STATIONS ||
            fg_fail(error, FG_UNAVAILABLE,
                    "the station has not joined the fleet: `flashgang fleet` says why"));
}

void link_admit(struct link *link)
{
    link->is_admitted = true;
}

static void on_error(FG_UNUSED natsConnection *connection, FG_UNUSED natsSubscription *subscription,
                     natsStatus status, FG_UNUSED void *context)
{
    log_line(LOG_WARNING, "NATS: %s", natsStatus_GetText(status));
}

static void on_disconnect(FG_UNUSED natsConnection *connection, void *context)
{
    const struct link *link = context;

    link->listener.on_break(link->listener.context);
}

static natsStatus set_login(natsOptions *options, const struct fleet_config *config)
{
    bool is_secure = config->ca_file || config->tls_cert;
    natsStatus status = NATS_OK;

    LIST_EACH(url, &config->servers)
        is_secure |= strncmp(*url, "tls:", 4) == 0;
    if (config->user)
        status = natsOptions_SetUserInfo(options, config->user, config->password);
    if (!status && config->token)
        status = natsOptions_SetToken(options, config->token);
    if (!status && config->credentials)
        status = natsOptions_SetUserCredentialsFromFiles(options, config->credentials, NULL);
    if (!status && is_secure)
        status = natsOptions_SetSecure(options, true);
    if (!status && config->ca_file)
        status = natsOptions_LoadCATrustedCertificates(options, config->ca_file);
    if (!status && config->tls_cert)
        status = natsOptions_LoadCertificatesChain(options, config->tls_cert, config->tls_key);
    return status;
}

/*
 * At exit nats.c frees a list that OpenSSL's own handler would then free again. Handlers run last
 * first, so its must be there before libcurl starts OpenSSL. link_open reports a failure.
 */
void link_prepare(void)
{
    nats_Open(-1);
}

struct link *link_open(const struct fleet_config *config, const char *name,
                       struct link_listener listener, struct fg_error *error)
{
    struct link *link = NEW(link);
    natsStatus status;

    *link = (struct link){config, NULL, listener, PTHREAD_RWLOCK_INITIALIZER};
    status = natsOptions_Create(&link->options);
    if (!status)
        status = natsOptions_SetServers(link->options, (const char **)config->servers.items,
                                        (int)config->servers.count);
    if (!status)
        status = set_login(link->options, config);
    if (status) {
        fail(status, error);
        link_close(link);
        return NULL;
    }
    natsOptions_SetName(link->options, name);
    natsOptions_SetTimeout(link->options, CONNECT_MS);
    natsOptions_SetWriteDeadline(link->options, ANSWER_MS);
    natsOptions_SetPingInterval(link->options, PING_MS);
    natsOptions_SetMaxReconnect(link->options, RECONNECTS);
    natsOptions_SetReconnectWait(link->options, RECONNECT_MS);
    natsOptions_SetFailRequestsOnDisconnect(link->options, true);
    natsOptions_SetSendAsap(link->options, true);
    natsOptions_SetErrorHandler(link->options, on_error, NULL);
    natsOptions_SetDisconnectedCB(link->options, on_disconnect, link);
    return link;
}

static void replace_session(struct link *link, struct session fresh)
{
    struct session old;

    pthread_rwlock_wrlock(&link->lock);
    old = link->session;
    link->session = fresh;
    pthread_rwlock_unlock(&link->lock);
    natsSubscription_Destroy(old.news);
    jsCtx_Destroy(old.jetstream);
    natsConnection_Destroy(old.connection);
}

void link_close(struct link *link)
{
    replace_session(link, (struct session){0});
    natsOptions_Destroy(link->options);
    nats_CloseAndWait(0);
    free(link);
}

static void on_message(FG_UNUSED natsConnection *connection,
                       FG_UNUSED natsSubscription *subscription, natsMsg *message, void *context)
{
    const struct link *link = context;

    natsMsg_Destroy(message);
    link->listener.on_news(link->listener.context);
}

static bool connect_afresh(struct link *link, struct fg_error *error)
{
    struct session fresh = {0};
    natsStatus status = natsConnection_Connect(&fresh.connection, link->options);

    if (!status)
        status = natsConnection_JetStream(&fresh.jetstream, fresh.connection,
                                          &(jsOptions){.Wait = ANSWER_MS});
    if (!status)
        status = natsConnection_Subscribe(&fresh.news, fresh.connection, NEWS, on_message, link);
    if (status) {
        fail(status, error);
        natsConnection_Close(fresh.connection);
    }
    replace_session(link, fresh);
    return !status;
}

/* A stream that exists is left as it is, so that its limits can be tuned. */
static bool ensure_stream(struct link *link, enum shelf shelf, struct fg_error *error)
{
    FG_AUTO_FREE char *subjects = xprintf("%s.>", shelves[shelf].prefix);
    jsCtx *jetstream = link->session.jetstream;
    jsStreamInfo *info = NULL;
    jsStreamConfig config;
    jsErrCode code = 0;
    natsStatus status = js_GetStreamInfo(&info, jetstream, shelves[shelf].stream, NULL, &code);

    jsStreamInfo_Destroy(info);
    if (code != JSStreamNotFoundErr)
        return !status || fail(status, error);
    jsStreamConfig_Init(&config);
    config.Name = shelves[shelf].stream;
    config.Subjects = (const char *[]){subjects};
    config.SubjectsLen = 1;
    config.MaxMsgsPerSubject = shelves[shelf].keeps_all ? -1 : 1;
    config.MaxAge = shelves[shelf].max_days * DAY_NS;
    config.Replicas = link->config->replicas ? link->config->replicas : CLUSTER_REPLICAS;
    status = js_AddStream(NULL, jetstream, &config, NULL, &code);
    if (code == JSStreamReplicasNotSupportedErr && !link->config->replicas) {
        config.Replicas = 1;
        status = js_AddStream(NULL, jetstream, &config, NULL, &code);
    }
    return !status || fail(status, error);
}

bool link_establish(struct link *link, struct fg_error *error)
{
    bool ok = natsConnection_Status(link->session.connection) != NATS_CONN_STATUS_CLOSED ||
              connect_afresh(link, error);
    USING(link);

    for (enum shelf shelf = 0; ok && shelf < SHELF_COUNT; shelf++)
        ok = check_connected(link, error) && ensure_stream(link, shelf, error);
    return ok;
}

/* Takes the request over. "No such message" is an answer like any other. */
static json_t *ask(struct link *link, const char *verb, enum shelf shelf, json_t *request,
                   struct fg_error *error)
{
    FG_AUTO_FREE char *subject = xprintf("$JS.API.STREAM.%s.%s", verb, shelves[shelf].stream);
    FG_AUTO_FREE char *text = json_dumps(request, JSON_COMPACT);
    json_auto_t *answer = NULL;
    const char *refusal = NULL;
    natsMsg *reply = NULL;
    natsStatus status;
    int code = 0;
    USING(link);

    json_decref(request);
    if (!check_open(link, shelf, error))
        return NULL;
    status =
        natsConnection_RequestString(&reply, link->session.connection, subject, text, ANSWER_MS);
    if (status)
        return fail(status, error), NULL;
    answer = json_loadb(natsMsg_GetData(reply), (size_t)natsMsg_GetDataLength(reply), 0, NULL);
    natsMsg_Destroy(reply);
    json_unpack(answer, "{s{siss}}", "error", "err_code", &code, "description", &refusal);
    if (answer && (!code || code == JSNoMessageFoundErr))
        return json_incref(answer);
    fg_error_set(error, FG_UNAVAILABLE, "NATS: %s", text_or(refusal, "its answer is not JSON"));
    return NULL;
}

static bool fetch(struct link *link, enum shelf shelf, json_t *request, struct entry *entry,
                  struct fg_error *error)
{
    json_auto_t *answer = ask(link, "MSG.GET", shelf, request, error);
    struct base64_decode_ctx decoder;
    const char *data = "";
    const char *time = "";
    json_int_t version = 0;

    entry_free(entry);
    if (!answer)
        return false;
    json_unpack(answer, "{s{sIs?sss}}", "message", "seq", &version, "data", &data, "time", &time);
    entry->version = (uint64_t)version;
    time_parse(time, &entry->time_ms);
    entry->data.capacity = BASE64_DECODE_LENGTH(strlen(data)) + 1;
    entry->data.bytes = xcalloc(entry->data.capacity, 1);
    base64_decode_init(&decoder);
    return base64_decode_update(&decoder, &entry->data.length, (uint8_t *)entry->data.bytes,
                                strlen(data), data) ||
           fg_fail(error, FG_UNAVAILABLE, "NATS: a message is not base64");
}

bool link_get(struct link *link, enum shelf shelf, const char *subject, struct entry *entry,
              struct fg_error *error)
{
    return fetch(link, shelf,
                 json_pack("{ss++}", "last_by_subj", shelves[shelf].prefix, ".", subject), entry,
                 error);
}

bool link_next(struct link *link, enum shelf shelf, const char *filter, struct entry *entry,
               struct fg_error *error)
{
    return fetch(link, shelf,
                 json_pack("{sIss++}", "seq", (json_int_t)entry->version + 1, "next_by_subj",
                           shelves[shelf].prefix, ".", filter),
                 entry, error);
}

bool link_subjects(struct link *link, enum shelf shelf, struct texts *subjects,
                   struct fg_error *error)
{
    FG_AUTO_FREE char *prefix = xprintf("%s.", shelves[shelf].prefix);
    json_auto_t *answer =
        ask(link, "INFO", shelf, json_pack("{ss+}", "subjects_filter", prefix, ">"), error);
    json_t *counts = json_object_get(json_object_get(answer, "state"), "subjects");

    for (void *at = json_object_iter(counts); at; at = json_object_iter_next(counts, at))
        if (strncmp(json_object_iter_key(at), prefix, strlen(prefix)) == 0)
            texts_add(subjects, json_object_iter_key(at) + strlen(prefix));
    return answer;
}

bool link_put(struct link *link, enum shelf shelf, const char *subject, const void *data,
              size_t length, uint64_t *version, struct fg_error *error)
{
    FG_AUTO_FREE char *whole = xprintf("%s.%s", shelves[shelf].prefix, subject);
    jsPubOptions options = {.ExpectLastSubjectSeq = *version == ANY_VERSION ? 0 : *version,
                            .ExpectNoMessage = !*version};
    jsPubAck *receipt = NULL;
    jsErrCode code = 0;
    natsStatus status;
    USING(link);

    if (!check_open(link, shelf, error))
        return false;
    status =
        js_Publish(&receipt, link->session.jetstream, whole, data, (int)length, &options, &code);
    if (code == JSStreamWrongLastSequenceErr)
        return fg_fail(error, FG_ALREADY_EXISTS, "another station changed %s at the same moment",
                       subject);
    if (code == JSStreamStoreFailedErr || code == JSAccountResourcesExceededErr ||
        code == JSInsufficientResourcesErr || code == JSStreamMessageExceedsMaximumErr)
        return fg_fail(error, FG_LIMIT_EXCEEDED, "NATS has no room in its stream %s",
                       shelves[shelf].stream);
    if (status == NATS_MAX_PAYLOAD)
        return fg_fail(error, FG_LIMIT_EXCEEDED, "%zu bytes are more than NATS takes in a message",
                       length);
    if (status)
        return fail(status, error);
    *version = receipt->Sequence;
    jsPubAck_Destroy(receipt);
    return true;
}

bool link_delete(struct link *link, enum shelf shelf, uint64_t version, struct fg_error *error)
{
    json_auto_t *answer =
        ask(link, "MSG.DELETE", shelf,
            json_pack("{sIsb}", "seq", (json_int_t)version, "no_erase", true), error);

    return answer;
}

void link_nudge(struct link *link)
{
    struct fg_error ignored;
    USING(link);

    if (check_connected(link, &ignored))
        natsConnection_Publish(link->session.connection, NEWS, NULL, 0);
}

/* What is no method: the web page's files, the schema, the health check and the metrics. */
#include "http/exchange.h"
#include "http/web_files.h"

static const struct web_file *find_file(const char *path)
{
    for (const struct web_file *file = web_files; file->path; file++)
        if (strcmp(file->path, strcmp(path, "/") == 0 ? "/index.html" : path) == 0)
            return file;
    return NULL;
}

static enum MHD_Result send_file(struct exchange *exchange)
{
    static const char *const types[][2] = {{".html", "text/html; charset=utf-8"},
                                           {".css", "text/css; charset=utf-8"},
                                           {".svg", "image/svg+xml"}};
    const struct web_file *file = find_file(exchange->path);
    const char *type = "text/javascript; charset=utf-8";

    for (size_t i = 0; i < FG_COUNT(types); i++)
        if (text_equal(strrchr(file->path, '.'), types[i][0]))
            type = types[i][1];
    return reply(exchange, MHD_HTTP_OK, type,
                 MHD_create_response_from_buffer((uintptr_t)file->end - (uintptr_t)file->start,
                                                 (void *)file->start, MHD_RESPMEM_PERSISTENT));
}

/* It says nothing of the station, so it needs no login. */
static enum MHD_Result send_health(struct exchange *exchange)
{
    const bool is_well = station_is_well(exchange->call.station);

    return reply_text(exchange, is_well ? MHD_HTTP_OK : MHD_HTTP_SERVICE_UNAVAILABLE, "text/plain",
                      xstrdup(is_well ? "ok" : "stopping, or the store's last write failed"));
}

static enum MHD_Result send_metrics(struct exchange *exchange)
{
    char *text =
        login_admit(exchange) ? api_metrics(exchange->call.station, &exchange->error) : NULL;

    return text
               ? reply_text(exchange, MHD_HTTP_OK, "text/plain; version=0.0.4; charset=utf-8", text)
               : reply_refusal(exchange);
}

static enum MHD_Result send_openapi(struct exchange *exchange)
{
    return reply_text(exchange, MHD_HTTP_OK, "application/json", api_openapi());
}

static enum MHD_Result send_proto(struct exchange *exchange)
{
    return reply_text(exchange, MHD_HTTP_OK, "text/plain; charset=utf-8", api_proto());
}

bool pages_begin(struct exchange *exchange)
{
    static const struct {
        const char *path;
        enum MHD_Result (*send)(struct exchange *exchange);
    } pages[] = {{"/healthz", send_health},
                 {"/metrics", send_metrics},
                 {"/openapi.json", send_openapi},
                 {"/programmer.proto", send_proto}};

    exchange->finish = find_file(exchange->path) ? send_file : NULL;
    for (size_t i = 0; i < FG_COUNT(pages); i++)
        if (strcmp(pages[i].path, exchange->path) == 0)
            exchange->finish = pages[i].send;
    if (!exchange->finish)
        return fg_fail(&exchange->error, FG_NOT_FOUND, "there is no route %.100s", exchange->path);
    return exchange_is_get(exchange) || exchange_fail(exchange, MHD_HTTP_METHOD_NOT_ALLOWED,
                                                      FG_INVALID_ARGUMENT, "this route takes GET");
}

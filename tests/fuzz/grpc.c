/*
 * A connection to the gRPC port: HTTP/2, headers, envelopes and gzip. The station has a token that
 * the input cannot know, so only health runs, and nothing blocks. The same input also goes straight
 * to a deframer, in one piece and in many.
 */
#include "access/tokens.h"
#include "fuzz.h"
#include "grpc/connection.h"
#include "grpc/deframer.h"

#include <sys/socket.h>

static struct hub hub = {.timeout_ms = 3600000};
static struct connection connection;

static void set_up(void)
{
    static struct config config;
    static struct station station;
    struct fg_error error;
    AUTO(token, token);

    token = (struct token){xstrdup("fuzz"), ROLE_ENGINEER};
    station.store = store_open("build-fuzz/grpc-state", &error);
    REQUIRE(station.store);
    REQUIRE(tokens_create(station.store, &token, &error) || error.reason == FG_ALREADY_EXISTS);
    hub.station = &station;
    hub.gate = gate_open(&config, station.store, &error);
    hub.poller = poller_open(NULL, &error);
    connection_init(&connection, &hub, false);
}

static void feed(int fd, const void *bytes, size_t length)
{
    char answer[4096];

    send(fd, bytes, length, MSG_NOSIGNAL);
    connection.session.chore.run(&connection.session.chore);
    connection_tend(&connection);
    while (recv(fd, answer, sizeof(answer), 0) > 0)
        continue;
}

static void check_connection(const uint8_t *data, size_t size, size_t step)
{
    static const char greeting[] = NGHTTP2_CLIENT_MAGIC "\0\0\0\4\0\0\0\0\0";
    int ends[2];

    REQUIRE(socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, ends) == 0);
    connection_open(&connection, ends[0], xstrdup("fuzz"));
    feed(ends[1], greeting, sizeof(greeting) - 1);
    for (size_t at = 0; at < size && connection.is_open; at += step)
        feed(ends[1], data + at, FG_MIN(step, size - at));
    if (step & 1)
        connection_wind_up(&connection);
    connection_close(&connection);
    close(ends[1]);
    REQUIRE(!hub.calls && !hub.anonymous_calls && !hub.health_watches && !hub.held_bytes);
}

static bool take(void *out, const uint8_t *bytes, size_t length, FG_UNUSED struct fg_error *error)
{
    buffer_add(out, bytes, length);
    return true;
}

static bool end(void *out, FG_UNUSED struct fg_error *error)
{
    buffer_add(out, "|", 1);
    return true;
}

static bool deframe(const uint8_t *data, size_t size, size_t step, struct buffer *out)
{
    __attribute__((cleanup(deframer_free))) struct deframer deframer = {64 * FG_KIB, true, true,
                                                                        take,        end,  out};
    struct fg_error error;

    buffer_add(out, "", 0);
    for (size_t at = 0; at < size; at += step)
        if (!deframer_add(&deframer, data + at, FG_MIN(step, size - at), &error))
            return false;
    REQUIRE(out->length <= deframer.messages * (deframer.limit + 1) + deframer.limit);
    return deframer_finish(&deframer, &error);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    AUTO_BUFFER whole = {0};
    AUTO_BUFFER pieced = {0};
    bool ok;

    if (!hub.station)
        set_up();
    if (!size--)
        return 0;
    check_connection(data + 1, size, *data * 4u + 31 + (*data & 1));
    ok = deframe(data + 1, size, size, &whole);
    REQUIRE(ok == deframe(data + 1, size, *data % 7 + 1, &pieced));
    REQUIRE(!ok ||
            (whole.length == pieced.length && !memcmp(whole.bytes, pieced.bytes, whole.length)));
    return 0;
}

#include "lease.h"

#include "common/random.h"
#include "common/times.h"
#include "job.h"
#include "job_follow.h"
#include "output.h"
#include "refusal.h"
#include "single_request.h"

#include <errno.h>
#include <signal.h>
#include <spawn.h>
#include <sys/wait.h>

#define REQUEST_ID_BYTES 16
/* Short, so that a signal is noticed and a killed client loses its place soon. */
#define WAIT_S 1
#define POLL_US 50000
#define EXIT_BY_SIGNAL 128

const struct option_spec lease_options[] = {
    {"socket", "NAME", "this socket; by default any", "socket"},
    {"part", "NAME", "only a socket that is known to hold this part", "part"},
    {"tags", "WORDS", "only a socket that has these tags", .may_repeat = true},
    {"holder", "TEXT", "what others are told, such as a pipeline's name", "holder"},
    {"ttl", "SECONDS", "from a renewal to the lapse; 60 by default", "ttlSeconds"},
    {"allow-serprog", NULL, "let serprog connections in meanwhile", "allowSerprog"},
    {"timeout", "SECONDS", "give up after waiting so long for a socket"},
    {NULL},
};

static enum exit_status renew(struct cli *cli, json_t **lease, int wait_s)
{
    json_auto_t *body = json_pack("{si}", "wait", wait_s);
    REQUEST(request, "POST", "/v1/leases/%s/renew", text_at(*lease, "id"), .body = body,
            .was_sent = true);
    enum exit_status status = send_patiently(cli, &request);

    if (!status) {
        json_decref(*lease);
        *lease = json_incref(request.answer);
    }
    return status;
}

static void release(struct cli *cli, const json_t *lease)
{
    REQUEST(request, "DELETE", "/v1/leases/%s", text_at(lease, "id"), .is_quiet = true);

    client_send(cli->client, &request);
}

static enum exit_status take(struct cli *cli, json_t **lease)
{
    json_auto_t *body = cli_fields(cli, lease_options);
    FG_AUTO_FREE char *request_id = random_hex(REQUEST_ID_BYTES);
    REQUEST(request, "POST", "/v1/leases", .body = body);
    int64_t deadline_ms;
    enum exit_status status = job_deadline(cli, &deadline_ms);

    json_object_set_new(body, "tags", cli_list(cli, "tags"));
    json_object_set_new(body, "requestId", json_string(request_id));
    signals_catch();
    if (status || (status = send_patiently(cli, &request)))
        return status;
    *lease = json_incref(request.answer);
    if (!text_equal(text_at(*lease, "state"), "HELD"))
        say(stderr, "flashgang: waiting for a socket");
    while (!status && !text_equal(text_at(*lease, "state"), "HELD")) {
        if (signals_caught() || (deadline_ms && monotonic_ms() >= deadline_ms)) {
            release(cli, *lease);
            refusal_name("failed_precondition", "IN_USE");
            return cli_fail(EXIT_REFUSED, "gave up waiting for a socket");
        }
        status = renew(cli, lease, WAIT_S);
    }
    return status;
}

enum exit_status run_lease_take(struct cli *cli)
{
    json_auto_t *lease = NULL;
    enum exit_status status = take(cli, &lease);

    return status ? status : print_answer(cli, lease);
}

static enum exit_status spawn(struct cli *cli, const json_t *lease, pid_t *child)
{
    static const char *const passed_on[][2] = {{"url", "FLASHGANG_URL"},
                                               {"ca-file", "FLASHGANG_CA_FILE"}};
    FG_AUTO_FREE char **words = xcalloc(cli->arguments.count + 1, sizeof(*words));
    int cause;

    memcpy(words, cli->arguments.items, cli->arguments.count * sizeof(*words));
    setenv("FLASHGANG_LEASE", text_at(lease, "id"), true);
    setenv("FLASHGANG_SOCKET", text_at(lease, "socket"), true);
    for (size_t i = 0; i < FG_COUNT(passed_on); i++)
        if (cli_flag(cli, passed_on[i][0]))
            setenv(passed_on[i][1], cli_value(cli, passed_on[i][0]), true);
    signal(SIGPIPE, SIG_DFL);
    cause = posix_spawnp(child, cli->arguments.items[0], NULL, NULL, words, environ);
    signal(SIGPIPE, SIG_IGN);
    return cause ? cli_fail(EXIT_REFUSED, "cannot run %s: %s", words[0], strerror(cause))
                 : EXIT_PASSED;
}

/* A program that has lost its lease is stopped, since the socket may be another's by now. */
static enum exit_status attend(struct cli *cli, json_t **lease, pid_t child)
{
    const int64_t every_ms = (int64_t)(number_at(*lease, "ttlSeconds") * 1000 / 3);
    int64_t renewed_ms = monotonic_ms();
    enum exit_status status = EXIT_PASSED;
    bool has_stopped_it = false;
    int result = 0;

    while (waitpid(child, &result, WNOHANG) == 0) {
        if (!status && monotonic_ms() - renewed_ms >= every_ms) {
            renewed_ms = monotonic_ms();
            status = renew(cli, lease, 0);
        }
        if ((status || signals_caught()) && !has_stopped_it)
            has_stopped_it = kill(child, SIGTERM) == 0;
        usleep(POLL_US);
    }
    if (status)
        return status;
    return WIFEXITED(result) ? WEXITSTATUS(result) : EXIT_BY_SIGNAL + WTERMSIG(result);
}

enum exit_status run_lease_run(struct cli *cli)
{
    json_auto_t *lease = NULL;
    enum exit_status status = take(cli, &lease);
    pid_t child;

    if (status)
        return status;
    status = spawn(cli, lease, &child);
    if (!status)
        status = attend(cli, &lease, child);
    release(cli, lease);
    return status;
}

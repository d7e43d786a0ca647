/* The commands for a station that many use: leases, tokens and the audit log. */
#include "lease.h"
#include "output.h"
#include "single_request.h"

static void print_leases(json_t *answer)
{
    print_rows(json_object_get(answer, "leases"), "LEASE STATE SOCKET PART TAGS HOLDER LAPSES",
               "id state socket part tags holder expireTime");
}

static void print_lease(json_t *lease)
{
    say(stdout, "FLASHGANG_LEASE=%s", text_at(lease, "id"));
    say(stdout, "FLASHGANG_SOCKET=%s", text_at(lease, "socket"));
}

static void print_tokens(json_t *answer)
{
    print_rows(json_object_get(answer, "tokens"), "TOKEN ROLE MADE REVOKED SUSPENDED",
               "name role createTime revokeTime isSuspended");
}

static void print_secret(json_t *token)
{
    say(stdout, "%s", text_at(token, "secret"));
    say(stderr, "Keep this token: it is not shown again. Clients take it from FLASHGANG_TOKEN.");
}

static void print_audit(json_t *answer)
{
    print_rows(json_object_get(answer, "entries"), "TIME TOKEN FROM METHOD OUTCOME RESULT REQUEST",
               "time actor address method outcome result request");
}

static const struct option_spec token_options[] = {
    {"role", "ROLE", "VIEWER, OPERATOR or ENGINEER", "role"},
    {NULL},
};

static const struct option_spec audit_options[] = {
    {"actor", "NAME", "only this token's requests", "actor"},
    PAGE_OPTIONS,
    {NULL},
};

/* clang-format off */
const struct command access_commands[] = {
    {"leases", "", "List the leases", run_request, {NULL}, NULL, "/v1/leases", "GET", print_leases},
    {"lease run", "COMMAND...", "Hold a socket while a command runs", run_lease_run, {lease_options},
     "Put -- before the command. It gets FLASHGANG_LEASE and FLASHGANG_SOCKET, so that its jobs go\n"
     "to that socket, and its exit status is passed on.\n"},
    {"lease take", "", "Wait for a socket, and print its lease", run_lease_take, {lease_options},
     "The lease lapses unless it is renewed.\n", .print = print_lease},
    {"lease renew", "ID", "Keep a lease from lapsing", run_request, {NULL}, NULL,
     "/v1/leases/%s/renew", "POST"},
    {"lease release", "ID", "Give a lease up", run_request, {NULL}, NULL, "/v1/leases/%s", "DELETE"},
    {"tokens", "", "List the tokens", run_request, {NULL}, NULL, "/v1/tokens", "GET", print_tokens},
    {"token create", "NAME", "Make a token, and print it", run_request, {token_options},
     "From the first token on, every client needs one.\n", "/v1/tokens", "POST", print_secret},
    {"token revoke", "NAME", "Revoke a token", run_request, {NULL}, NULL, "/v1/tokens/%s", "DELETE"},
    {"token resume", "NAME", "Let a token work again after a restore", run_request, {NULL}, NULL,
     "/v1/tokens/%s/resume", "POST"},
    {"audit", "", "Show who asked for what", run_request, {audit_options}, NULL,
     "/v1/auditEntries", "GET", print_audit},
    {NULL},
};
/* clang-format on */

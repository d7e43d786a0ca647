/* The commands for before and after trouble: backups, held pools and kept bytes. */
#include "files.h"
#include "output.h"
#include "single_request.h"
#include "station_tables.h"

#include <sys/stat.h>

static enum exit_status run_backup(struct cli *cli)
{
    /* It holds the firmware. */
    umask(S_IRWXG | S_IRWXO);
    return download_file(cli, cli->command->subject, NULL, NULL, cli->arguments.items[0]);
}

static void print_kept(json_t *answer)
{
    print_rows(json_object_get(answer, "keptBytes"), "ID PART BYTES READ CHIP",
               "id part size createTime uniqueId");
}

static const struct option_spec resume_options[] = {
    {"skip", "COUNT", "at least as many serials as it gave out after the backup", "skip"},
    {NULL},
};

static const struct option_spec kept_options[] = {PAGE_OPTIONS, {NULL}};

/* clang-format off */
const struct command recovery_commands[] = {
    {"backup", "FILE", "Save the store and its images, while the station works", run_backup, {NULL},
     "`flashgangd --config FILE --restore BACKUP` puts it back.\n", "/v1/backup"},
    {"pool resume", "NAME", "Let a pool that was restored give serials again", run_request,
     {resume_options}, NULL, "/v1/serialPools/%s/resume", "POST", print_pool},
    {"kept list", "", "List bytes that writes erased, and may not have put back", run_request,
     {kept_options}, NULL, "/v1/keptBytes", "GET", print_kept},
    {"kept get", "ID FILE", "Save such bytes as Intel HEX", run_download, {NULL},
     "`flashgang write FILE` then puts them back.\n", "/v1/keptBytes/%s/content"},
    {"kept delete", "ID", "Forget such bytes", run_request, {NULL}, NULL, "/v1/keptBytes/%s", "DELETE"},
    {NULL},
};
/* clang-format on */

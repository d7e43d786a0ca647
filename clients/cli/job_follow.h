/* Seeing a job through: one submission and one result, whatever happens to the connection. */
#pragma once

#include "client.h"

/* Sends a request that is safe to repeat, and repeats it for a while if its answer is lost. */
enum exit_status send_patiently(struct cli *cli, struct request *request);

/*
 * Replaces `*job` by the job at its end. With `is_ours`, a signal or the deadline (0 for none)
 * cancels the job. Without, they only end the wait.
 */
enum exit_status follow_job(struct cli *cli, json_t **job, bool is_ours, int64_t deadline_ms);

bool job_has_ended(const json_t *job);

/* From here on the first SIGINT or SIGTERM is only noted, and the second ends the program. */
void signals_catch(void);
bool signals_caught(void);
void signals_release(void);

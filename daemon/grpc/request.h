/* A call's way in: from its headers and its bytes to its handler. Hold the session's mutex. */
#pragma once

#include "grpc/rpc.h"

void request_add_header(struct rpc *rpc, const char *name, const char *value);
/* Finds the method, and lets the caller in. */
void request_begin(struct rpc *rpc);
void request_add_bytes(struct rpc *rpc, const uint8_t *bytes, size_t length);
/* True if the call's chore must now be run, without the mutex. */
bool request_finish(struct rpc *rpc);

/* Ends a call that is past its deadline, or whose client has stalled. */
void request_tend(struct rpc *rpc, int64_t now_ms);

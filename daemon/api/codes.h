/* How each binding classes a refusal. */
#pragma once

#include "model/model.h"

/* gRPC's numbers. Connect has the same codes by name. */
enum code {
    CODE_OK = 0,
    CODE_INVALID_ARGUMENT = 3,
    CODE_DEADLINE_EXCEEDED = 4,
    CODE_NOT_FOUND = 5,
    CODE_ALREADY_EXISTS = 6,
    CODE_PERMISSION_DENIED = 7,
    CODE_RESOURCE_EXHAUSTED = 8,
    CODE_FAILED_PRECONDITION = 9,
    CODE_UNIMPLEMENTED = 12,
    CODE_INTERNAL = 13,
    CODE_UNAVAILABLE = 14,
    CODE_UNAUTHENTICATED = 16,
};

enum code code_of(enum fg_reason reason);

/* It borrows the error's message. `status` gets the one that REST gives. */
struct refusal refusal_of(const struct fg_error *error, unsigned *status);

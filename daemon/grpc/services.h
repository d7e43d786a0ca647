/* The services of the port. */
#pragma once

#include "grpc/rpc.h"

#define PROGRAMMER_SERVICE "flashgang.v1.Programmer"
#define HEALTH_SERVICE "grpc.health.v1.Health"

/*
 * Each sets the call's handler and its limit on a message, before any of that has come. It leaves
 * the handler NULL if it has no such method.
 */
bool programmer_begin(struct rpc *rpc, const char *name, struct fg_error *error);
bool reflection_begin(struct rpc *rpc, const char *name, struct fg_error *error);
bool health_begin(struct rpc *rpc, const char *name, struct fg_error *error);

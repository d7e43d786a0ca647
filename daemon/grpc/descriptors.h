/* The .proto files that reflection gives out, as google.protobuf.FileDescriptorProto. */
#pragma once

#include "common/alloc.h"

struct proto_file {
    const char *name;
    const char *package;
    const struct proto_file *import; /* or NULL */
    struct buffer bytes;
    struct texts symbols; /* the full names of all that it declares */
};

/* Each is made at its first use, and kept. They give NULL if there is none. */
const struct proto_file *proto_file_named(const char *name);
const struct proto_file *proto_file_declaring(const char *symbol);

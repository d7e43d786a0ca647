/* What the .proto file and the OpenAPI document have in common. */
#pragma once

#include "api/api.h"

#define SERVICE_DOC "A gang programmer for SPI NOR flash."

struct catalog {
    LIST_OF(const struct type *) types;
};

/* The responses, and every message inside a request or a response. Free `types.items`. */
struct catalog catalog_gather(void);

/* Each method has a request message of its own, without the fields that the station sets. */
char *catalog_request_name(const struct method *method);
/* As the .proto file spells it. */
struct name_text catalog_field_name(const struct field *field);
/* A field's description, with the values that it may have. */
char *catalog_field_doc(const struct field *field);
char *catalog_method_doc(const struct method *method);

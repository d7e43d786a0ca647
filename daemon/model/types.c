/* Expands the schema a second time, into the description of each message. */
#include "model/model.h"

/* clang-format off */
#define ENUM(name) const char *const *name##_choices(void) { static const char *const all[] = {"",
#define VALUE(prefix, value) #value,
#define END_ENUM NULL}; return all; }
#define MESSAGE(name, doc) \
    void name##_clear(struct name *self) { model_clear(name##_type(), self); } \
    const struct type *name##_type(void) { \
        typedef struct name self; \
        static const char type_name[] = #name, type_doc[] = doc; \
        static const struct field fields[] = {
#define FIELD(number, kind, name, flags, doc) \
    {number, #name, KIND_##kind, flags, doc, offsetof(self, name)},
#define OPTIONAL(number, kind, name, flags, doc) \
    {number, #name, KIND_##kind, (flags) | HAS_FLAG, doc, offsetof(self, name), \
     offsetof(self, has_##name)},
#define CHOICE(number, of, name, flags, doc) \
    {number, #name, KIND_CHOICE, flags, doc, offsetof(self, name), .choices = of##_choices},
#define CHILD(number, of, name, flags, doc) \
    {number, #name, KIND_CHILD, flags, doc, offsetof(self, name), .type = of##_type},
#define LIST(number, of, name, flags, doc) \
    {number, #name, KIND_LIST, flags, doc, offsetof(self, name), .type = of##_type},
#define END {0}}; \
        static const struct type type = {type_name, type_doc, sizeof(self), fields}; \
        return &type; \
    }
#include "model/schema/all.def"
/* clang-format on */

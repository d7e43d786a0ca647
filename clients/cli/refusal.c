#include "refusal.h"

#include "cli.h"

static json_t *refusal;

void refusal_name(const char *code, const char *reason)
{
    if (!refusal)
        refusal = json_pack("{soso}", "code", json_of_text(code), "reason", json_of_text(reason));
}

void refusal_note(const char *code, const char *reason, const char *message)
{
    const char *earlier = text_at(refusal, "message");
    FG_AUTO_FREE char *whole = xprintf("%s%s%s", earlier, *earlier ? "; " : "", message);

    refusal_name(code, reason);
    json_object_set_new(refusal, "message", json_of_text(whole));
}

json_t *refusal_take(void)
{
    return FG_STEAL(refusal);
}

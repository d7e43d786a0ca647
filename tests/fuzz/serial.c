/* A counter's format, and a serial's text in each encoding. */
#include "fuzz.h"
#include "serials/pattern.h"
#include "serials/record.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    FG_AUTO_FREE char *text = text_of(data, size);
    AUTO_BUFFER one = {0};
    AUTO_BUFFER two = {0};
    struct fg_error error;
    uint64_t most;

    if (pattern_render(text, &(struct pattern_input){1, "lot"}, &one, &most, &error) &&
        pattern_render(text, &(struct pattern_input){2, "lot"}, &two, &most, &error))
        REQUIRE(strcmp(one.bytes, two.bytes) != 0);
    for (enum encoding encoding = ENCODING_TEXT; encoding <= ENCODING_LITTLE_ENDIAN; encoding++) {
        AUTO(serial, line);

        if (serial_of_text(text, encoding, 0, &line, &error))
            REQUIRE(*line.hex);
    }
    return 0;
}

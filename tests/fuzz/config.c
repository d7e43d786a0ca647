/* The configuration, and the parts file. */
#include "config/config.h"
#include "config/parts.h"
#include "fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    FG_AUTO_FREE char *text = text_of(data, size);
    struct fg_catalog catalog = {0};
    struct config config = {0};
    struct fg_error error;

    /* That key would have the fuzzer read this machine's files. */
    if (!strcasestr(text, "parts_file") && config_parse(text, ".", &config, &error))
        REQUIRE(config.sockets.count && config.sockets.items[0].clock_hz);
    config_free(&config);
    parts_parse(text, &catalog, &error);
    free((void *)catalog.parts);
    return 0;
}

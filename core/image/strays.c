#include "image/strays.h"

#include "base/text.h"
#include "image/parser.h"

#include <ctype.h>

#define HEAD_SIZE 16384
#define LONGEST_JSON_ERROR 4096
#define LONGEST_PLAIN_ERROR 400
#define TAR_MAGIC_AT 257

bool fg_is_archive(const struct fg_mapping *file)
{
    static const char *const magics[] = {
        "\x1F\x8B\x08",
        "\x1F\x9D\x90",
        "BZh",
        "\xFD\x37zXZ",
        "LZIP",
        "\x04\x22\x4D\x18",
        "\x02\x21\x4C\x18",
        "\x89LZO",
        "\x28\xB5\x2F\xFD",
        "PK\x03\x04",
        "PK\x05\x06",
        "PK\x07\x08",
        "7z\xBC\xAF\x27\x1C",
        "Rar!\x1A\x07",
        "MSCF",
        "07070",
        "\xC7\x71",
        "!<arch>\n",
        "\x50\x2A\x4D\x18",
    };

    for (size_t i = 0; i < FG_COUNT(magics); i++)
        if (fg_file_has(file, 0, magics[i], strlen(magics[i])))
            return true;
    return fg_file_has(file, 0, "\x5D\0\0", 3) || fg_file_has(file, TAR_MAGIC_AT, "ustar", 5);
}

/* The start of a file in lower case, with each run of blanks as one space. */
static void read_head(const struct fg_mapping *file, char head[HEAD_SIZE])
{
    struct fg_parser parser = {*file};
    size_t length = 0;

    for (int next; length < HEAD_SIZE - 1 && (next = fg_parser_character(&parser)) != EOF;)
        if (next > ' ' || (length && head[length - 1] != ' '))
            head[length++] = (char)(next > ' ' ? tolower(next) : ' ');
    head[length - (length && head[length - 1] == ' ')] = '\0';
}

static bool starts_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

/* A chip's dump may start with a page, but goes on with erased bytes or with code. */
static bool is_all_text(const struct fg_mapping *file)
{
    const bool is_wide = fg_text_encoding(file->bytes, file->length) != FG_ENCODING_BYTES;

    for (size_t at = 1; at < file->length; at += 1u + is_wide) {
        const uint8_t *pair = file->bytes + at - 1;

        if ((pair[0] == 0xFF && pair[1] == 0xFF) || (!pair[1] && (!is_wide || !pair[0])))
            return false;
    }
    return true;
}

bool fg_is_lfs_pointer(const struct fg_mapping *file)
{
    char head[HEAD_SIZE];

    read_head(file, head);
    return starts_with(head, "version http") &&
           (strstr(head, "git-lfs") || strstr(head, " oid sha256:")) && is_all_text(file);
}

/* Each word of `list` stands between bars. */
static bool is_listed(const char *list, const char *word, size_t length)
{
    for (const char *at = list; length && (at = strchr(at, '|')) && at[1]; at++)
        if (strncmp(at + 1, word, length) == 0 && at[1 + length] == '|')
            return true;
    return false;
}

static bool has_listed(const char *list, const char *text)
{
    for (const char *at = list + 1; *at; at += strcspn(at, "|") + 1)
        if (memmem(text, strlen(text), at, strcspn(at, "|")))
            return true;
    return false;
}

/* Past XML's declaration, and comments. */
static const char *first_tag(const char *text)
{
    for (;;) {
        const char *end = starts_with(text, "<!--") ? strstr(text, "-->")
                          : starts_with(text, "<?") ? strstr(text, "?>")
                                                    : NULL;

        if (!end)
            return text;
        text = strchr(end, '>') + 1;
        text += *text == ' ';
    }
}

static bool is_markup(const char *head)
{
    static const char tags[] =
        "|html|head|body|title|meta|link|script|style|base|h1|h2|h3|a|b|p|br|hr|pre|div|span|"
        "center|"
        "font|table|form|iframe|frameset|error|errors|errorresponse|exception|fault|problem|";
    const char *tag = first_tag(head);
    size_t length;

    if (*tag++ != '<')
        return false;
    tag += *tag == ' ';
    if (starts_with(tag, "!doctype html") || starts_with(tag, "!doctypehtml"))
        return true;
    length = strcspn(tag, " :/>");
    if (tag[length] == ':') {
        tag += length + 1;
        length = strcspn(tag, " />");
    }
    return is_listed(tags, tag, length) || (starts_with(tag, "envelope") && strstr(tag, "fault>"));
}

static const char complaints[] =
    "|not found|not_found|notfound|no such|does not exist|forbidden|unauthorized|unauthorised|"
    "unauthenticated|denied|bad request|bad gateway|bad credentials|gateway time|server error|"
    "service unavailable|too many requests|rate limit|authentication|authorization required|"
    "has expired|invalid token|not allowed|moved permanently|moved temporarily|redirecting to|"
    "request timeout|no healthy upstream|upstream connect error|";

static bool is_error_status(const char *text)
{
    return (text[0] == '4' || text[0] == '5') && strspn(text, "0123456789") == 3;
}

/* Settings may have such keys too, so what follows each must be a complaint. */
static bool is_json_error(const char *head)
{
    static const char failures[] = "|error|errors|errormessage|error_message|error_description|";
    static const char texts[] = "|message|msg|detail|title|reason|code|";
    static const char statuses[] = "|status|statuscode|status_code|code|";
    bool has_text = false;
    bool has_status = false;
    bool is_first = true;

    if (!strchr("{[", *head) || strlen(head) > LONGEST_JSON_ERROR)
        return false;
    for (const char *key = head; (key = strchr(key, '"')); key++) {
        const size_t length = strcspn(key + 1, "\"");
        const char *value = key + 1 + length;

        if (!*value || !starts_with(value + 1 + (value[1] == ' '), ":"))
            continue;
        value += strspn(value + 1, " :") + 1;
        if (is_listed(failures, key + 1, length) && *value && strchr("\"{[t", *value) &&
            !strchr("\"}]", value[1]) && (is_first || has_listed(complaints, value)))
            return true;
        has_text |= is_listed(texts, key + 1, length) && *value == '"';
        has_status |= is_listed(statuses, key + 1, length) &&
                      (is_error_status(value + (*value == '"')) || starts_with(value, "\"error\""));
        is_first = false;
    }
    return has_text && (has_status || has_listed(complaints, head));
}

/* "404: Not Found", or "Access denied", but no text that merely has such words. */
static bool is_plain_error(const char *head)
{
    static const char fillers[] = "|error|http|status|code|page|file|access|permission|internal|"
                                  "the|requested|resource|object|repository|entry|found|";
    const char *rest = head;
    bool has_status = false;

    if (starts_with(head, "http/") && isdigit((unsigned char)head[5]))
        return true;
    if (strlen(head) > LONGEST_PLAIN_ERROR)
        return false;
    for (;;) {
        const size_t length = strcspn(rest, " :.-");

        for (const char *at = complaints + 1; *at; at += strcspn(at, "|") + 1)
            if (strncmp(rest, at, strcspn(at, "|")) == 0)
                return has_status || strlen(rest) < strcspn(at, "|") + sizeof(" exceeded.") ||
                       starts_with(rest, "redirecting") || starts_with(rest, "upstream");
        has_status |= length == 3 && (is_error_status(rest) || starts_with(rest, "30"));
        if (!*rest || !(is_listed(fillers, rest, length) || (has_status && length == 3)))
            return starts_with(head, "error code: ") ||
                   (has_status && has_listed(complaints, rest));
        rest += length + strspn(rest + length, " :.-");
    }
}

bool fg_is_web_page(const struct fg_mapping *file)
{
    char head[HEAD_SIZE];

    read_head(file, head);
    return *head && (is_markup(head) || is_json_error(head) || is_plain_error(head)) &&
           is_all_text(file);
}

#include "image/strays.h"

#include "base/text.h"
#include "image/parser.h"

#include <ctype.h>

#define HEAD_SIZE 16384
#define TAIL_SIZE 1024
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

static bool ends_with(const char *word, size_t length, const char *end)
{
    return length >= strlen(end) && starts_with(word + length - strlen(end), end);
}

/* Some servers send the zero that ends a C string. */
static struct fg_mapping without_final_zero(const struct fg_mapping *file)
{
    const size_t width = fg_text_encoding(file->bytes, file->length) == FG_ENCODING_BYTES ? 1 : 2;
    const bool has_zero =
        file->length > width && fg_file_has(file, file->length - width, "\0", width);

    return (struct fg_mapping){file->bytes, file->length - (has_zero ? width : 0)};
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
    const struct fg_mapping text = without_final_zero(file);
    char head[HEAD_SIZE] = "";

    read_head(&text, head);
    return starts_with(head, "version http") &&
           (strstr(head, "git-lfs") || strstr(head, " oid sha256:")) && is_all_text(&text);
}

/* Each word of `list` stands between bars. */
static bool is_listed(const char *list, const char *word, size_t length)
{
    for (const char *at = list; length && (at = strchr(at, '|')) && at[1]; at++)
        if (strncmp(at + 1, word, length) == 0 && at[1 + length] == '|')
            return true;
    return false;
}

static bool has_listed(const char *list, const char *text, size_t length)
{
    for (const char *at = list + 1; *at; at += strcspn(at, "|") + 1)
        if (memmem(text, length, at, strcspn(at, "|")))
            return true;
    return false;
}

/* The length of the word of `list` that the text starts with, or 0. */
static size_t listed_start(const char *list, const char *text)
{
    for (const char *at = list + 1; *at; at += strcspn(at, "|") + 1)
        if (strncmp(text, at, strcspn(at, "|")) == 0)
            return strcspn(at, "|");
    return 0;
}

static const char complaints[] =
    "|not found|not_found|notfound|no such|does not exist|forbidden|unauthorized|unauthorised|"
    "unauthenticated|denied|bad request|bad gateway|bad credentials|gateway time|server error|"
    "service unavailable|too many requests|authorization required|has expired|invalid token|"
    "not allowed|moved permanently|moved temporarily|redirecting to|request timeout|"
    "no healthy upstream|upstream connect error|request timed out|temporarily unavailable|"
    "could not be found|";
/* Errors are about these, and so are settings. */
static const char topics[] = "|authentication|rate limit|";

static bool has_complaint(const char *text, size_t length)
{
    return has_listed(complaints, text, length) || has_listed(topics, text, length);
}

/* Past XML's declaration, comments, and what a template engine has left. */
static const char *first_tag(const char *text)
{
    for (;;) {
        const char *end = starts_with(text, "<!--")  ? strstr(text, "-->")
                          : starts_with(text, "<?")  ? strstr(text, "?>")
                          : starts_with(text, "<%")  ? strstr(text, "%>")
                          : starts_with(text, "<![") ? strstr(text, "]>")
                                                     : NULL;

        if (!end)
            return text;
        text = strchr(end, '>') + 1;
        text += *text == ' ';
    }
}

static bool has_html(const char *text)
{
    static const char signs[] =
        "|<html|<head>|<body|</body|<h1|<h2|<h3|<h4|<p>|<br>|<br/|<br /|<hr>|<div>|<div |<span|"
        "<center>|<tr>|<tr |<td|<input |<script|<style| href=| src=| rel=| http-equiv=| charset=|"
        " content=| class=| style=| action=| method=| color=| face=|";

    return has_listed(signs, text, strlen(text)) || has_listed(complaints, text, strlen(text));
}

static bool is_xml_error(const char *tag, size_t length)
{
    if (is_listed("|response|result|", tag, length))
        return strstr(tag, "<error") && (strstr(tag, "<code>") || strstr(tag, "<message>") ||
                                         has_complaint(tag, strlen(tag)));
    return is_listed("|errors|fault|problem|", tag, length) || ends_with(tag, length, "error") ||
           ends_with(tag, length, "errorresponse") || ends_with(tag, length, "exception") ||
           ends_with(tag, length, "exceptionreport") ||
           (starts_with(tag, "envelope") && strstr(tag, "fault>"));
}

static bool is_markup(const char *head)
{
    static const char tags[] =
        "|html|head|body|title|script|noscript|style|h1|h2|h3|h4|h5|h6|a|b|p|"
        "br|hr|pre|div|span|center|strong|em|blockquote|iframe|frameset|";
    /* Settings in XML have such roots too. */
    static const char shared_tags[] = "|link|base|meta|table|form|font|header|footer|main|section|"
                                      "article|nav|img|ul|ol|i|u|code|label|small|";
    const char *tag = first_tag(head);
    size_t length;

    if (*tag++ != '<')
        return false;
    tag += *tag == ' ';
    if (listed_start("|!doctype html|!doctypehtml|!doctype>|!doctype >|", tag))
        return true;
    length = strcspn(tag, " :/>");
    if (tag[length] == ':') {
        tag += length + 1;
        length = strcspn(tag, " />");
    }
    return is_listed(tags, tag, length) || is_xml_error(tag, length) ||
           (is_listed(shared_tags, tag, length) && has_html(tag));
}

static bool ends_like_a_page(const struct fg_mapping *file)
{
    const size_t start = (file->length - FG_MIN(file->length, TAIL_SIZE)) & ~(size_t)1;
    char tail[HEAD_SIZE] = "";

    read_head(&(struct fg_mapping){file->bytes + start, file->length - start}, tail);
    for (const char *at = tail; (at = strstr(at, "</html>"));) {
        at += strlen("</html>");
        if (!*first_tag(at + (*at == ' ')))
            return true;
    }
    return false;
}

/* A page that is the value of a setting is none. */
static bool is_late_page(const struct fg_mapping *file, const char *head)
{
    static const char headers[] =
        "|content-type:|content-length:|status:|server:|date:|set-cookie:|"
        "cache-control:|location:|x-powered-by:|";
    const char *page = strstr(head, "<!doctype html");

    if (!page)
        page = strstr(head, "<html");
    if (!page)
        return starts_with(first_tag(head), "<!--") && ends_like_a_page(file);
    if (ends_with(head, (size_t)(page - head), "= ") || (page > head && strchr("=\"'", page[-1])))
        return false;
    return listed_start(headers, head) || ends_like_a_page(file);
}

static bool is_error_status(const char *text)
{
    return (text[0] == '4' || text[0] == '5') && strspn(text, "0123456789") == 3;
}

/* What the members of a JSON document say, at any depth. */
struct answer {
    size_t members;
    bool starts_with_failure;
    bool has_failure; /* a key such as "error", with something in it */
    bool has_text;
    bool has_complaint;
    bool has_status;  /* or another sign that tells only beside a text */
    bool has_verdict; /* "ok": false, and the like */
    bool has_other_key;
};

/* Of a string, or of a list or an object up to the first that closes. */
static size_t value_length(const char *value)
{
    size_t length = 1;

    if (*value != '"')
        return strcspn(value, *value == '[' || *value == '{' ? "]}" : ",]}");
    while (value[length] && value[length] != '"')
        length += value[length] == '\\' && value[length + 1] ? 2 : 1;
    return length;
}

static void take_member(struct answer *answer, const char *key, size_t length, const char *value)
{
    static const char failures[] =
        "|error|errors|errormessage|error_message|error_description|error_summary|";
    static const char texts[] = "|message|msg|detail|title|reason|code|errorcode|error_code|";
    static const char statuses[] =
        "|status|statuscode|status_code|httpstatus|http_status|error|errorcode|error_code|";
    static const char details[] = "|type|__type|name|result|description|ok|success|timestamp|path|"
                                  "data|requestid|request_id|";
    const bool is_failure = is_listed(failures, key, length);
    const bool is_text = is_listed(texts, key, length);
    const bool is_status = is_listed(statuses, key, length);
    const bool is_detail = is_listed(details, key, length);
    const bool is_bad = is_error_status(value + (*value == '"')) || starts_with(value, "\"error\"");

    if (is_failure && *value && strchr("\"{[t", *value) &&
        !listed_start("|\"\"|{}|[]|{ }|[ ]|", value)) {
        answer->has_failure = true;
        answer->starts_with_failure |= !answer->members;
    }
    if (is_failure || is_text || is_status || is_detail)
        answer->has_complaint |= has_complaint(value, value_length(value));
    answer->has_other_key |=
        !(is_failure || is_text || is_status || is_detail) || is_listed("|name|", key, length);
    answer->has_text |= is_text && *value == '"';
    answer->has_status |= (is_bad && is_listed("|code|", key, length)) ||
                          is_listed("|documentation_url|", key, length);
    answer->has_verdict |=
        (is_status && is_bad) ||
        (is_listed("|success|ok|", key, length) && starts_with(value, "false")) ||
        (is_listed("|type|result|", key, length) && starts_with(value, "\"error\""));
    answer->has_failure |= answer->has_verdict && is_listed("|description|", key, length);
    answer->members++;
}

/* Settings may have such keys too, so one alone is seldom enough. */
static bool is_json_error(const char *head)
{
    struct answer answer = {0};

    if (!listed_start("|{|[|)]}'|", head) || strlen(head) > LONGEST_JSON_ERROR)
        return false;
    for (const char *key = head; (key = strchr(key, '"')); key++) {
        const size_t length = strcspn(key + 1, "\"");
        const char *end = key + 1 + length;

        if (*end && starts_with(end + 1 + (end[1] == ' '), ":"))
            take_member(&answer, key + 1, length, end + 1 + strspn(end + 1, " :"));
    }
    if (answer.starts_with_failure || (answer.has_verdict && !answer.has_other_key))
        return true;
    return (answer.has_text || answer.has_failure) &&
           (answer.has_complaint || answer.has_status || answer.has_verdict);
}

/* With no status before it, a complaint must be all that is said, and no setting. */
static bool is_bare_complaint(const char *text)
{
    static const char outcomes[] =
        "|fail|requir|need|error|exceed|reach|hit|invalid|denied|expired|";
    const size_t complaint = listed_start(complaints, text);
    const char *rest = text + (complaint ? complaint : listed_start(topics, text));

    if (listed_start("|redirecting to|upstream connect error|", text))
        return true;
    return rest != text && strlen(rest) < sizeof(" is required.") && !strchr(rest, '=') &&
           (complaint || !rest[strspn(rest, "ed.!")] ||
            (*rest != ':' && has_listed(outcomes, rest, strlen(rest))));
}

/* "404: Not Found", or "Access denied", but no text that merely has such words. */
static bool is_plain_error(const char *head)
{
    static const char sentences[] =
        "|error code: |default backend - |invalid username or password|the requested url |"
        "cannot get /|cannot head /|cannot post /|request failed with status|no available server|"
        "the specified key does not exist|the specified bucket does not exist|retry later|"
        "the resource you are looking for|you need to sign in|http basic: access denied|"
        "sorry, this file does not exist|service temporarily unavailable|";
    static const char fillers[] = "|error|http|status|code|page|file|access|permission|internal|"
                                  "the|requested|resource|object|repository|entry|found|";
    /* HTTP's other reasons, which tell only behind a status. */
    static const char reasons[] =
        "|gone|invalid|conflict|locked|unavailable|not implemented|not acceptable|payment required|"
        "length required|precondition|payload too|content too|request entity|request header|"
        "request-uri|uri too|unsupported|unprocessable|range not|misdirected|upgrade required|"
        "expectation failed|failed dependency|insufficient storage|version not supported|"
        "unknown error|connection timed out|";
    const char *rest = head;
    bool has_status = false;
    bool has_error_status = false;

    if (starts_with(head, "http/") && isdigit((unsigned char)head[5]))
        return true;
    if (strlen(head) > LONGEST_PLAIN_ERROR)
        return false;
    while (*rest && !listed_start(complaints, rest)) {
        const size_t length = strcspn(rest, " :.-");

        has_error_status |= length == 3 && is_error_status(rest);
        has_status |= has_error_status || (length == 3 && starts_with(rest, "30"));
        if (!is_listed(fillers, rest, length) && !(has_status && length == 3))
            break;
        if (has_status && listed_start(reasons, rest))
            return true;
        rest += length + strspn(rest + length, " :.-");
    }
    if (listed_start(sentences, head) || is_bare_complaint(rest))
        return true;
    if (!*rest)
        return has_error_status && has_listed("|error|http|", head, strlen(head));
    return has_status && (listed_start(reasons, rest) || has_complaint(rest, strlen(rest)));
}

bool fg_is_web_page(const struct fg_mapping *file)
{
    const struct fg_mapping text = without_final_zero(file);
    char head[HEAD_SIZE] = "";

    read_head(&text, head);
    return *head && (is_markup(head) || is_json_error(head) || is_plain_error(head)) &&
           is_all_text(&text);
}

bool fg_is_late_web_page(const struct fg_mapping *file)
{
    const struct fg_mapping text = without_final_zero(file);
    char head[HEAD_SIZE] = "";

    read_head(&text, head);
    return is_late_page(&text, head) && is_all_text(&text);
}

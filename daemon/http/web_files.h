/* The files of web/, which the build puts into the binary. */
#pragma once

struct web_file {
    const char *path; /* such as "/app.js" */
    const char *start;
    const char *end;
};

/* Ends with a NULL path. */
extern const struct web_file web_files[];

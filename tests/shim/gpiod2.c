/* The part of libgpiod 2.x that the daemon uses: one line to a request, and one edge to a read.
 * Each object is on the heap as in the library, so that the sanitizers see a leak or a late use. */
#include "line.h"

#include <errno.h>
#include <gpiod.h>
#include <limits.h>

struct gpiod_chip {
    char path[PATH_MAX];
};

struct gpiod_line_settings {
    enum gpiod_line_direction direction;
    enum gpiod_line_edge edge;
    enum gpiod_line_value value;
    enum gpiod_line_drive drive;
};

struct gpiod_line_config {
    unsigned offset;
    struct gpiod_line_settings settings;
};

struct gpiod_request_config {
    char consumer[32];
};

struct gpiod_line_request {
    unsigned offset;
    struct line *model;
};

struct gpiod_edge_event {
    struct edge edge;
};

struct gpiod_edge_event_buffer {
    struct gpiod_edge_event event;
};

static int invalid(void)
{
    errno = EINVAL;
    return -1;
}

struct gpiod_chip *gpiod_chip_open(const char *path)
{
    struct gpiod_chip *chip = access(path, F_OK) == 0 ? calloc(1, sizeof(*chip)) : NULL;

    if (chip)
        snprintf(chip->path, sizeof(chip->path), "%s", path);
    return chip;
}

void gpiod_chip_close(struct gpiod_chip *chip)
{
    free(chip);
}

int gpiod_chip_get_line_offset_from_name(struct gpiod_chip *chip, const char *name)
{
    return line_find(chip->path, name);
}

struct gpiod_line_settings *gpiod_line_settings_new(void)
{
    struct gpiod_line_settings *settings = malloc(sizeof(*settings));

    *settings = (struct gpiod_line_settings){GPIOD_LINE_DIRECTION_AS_IS, GPIOD_LINE_EDGE_NONE,
                                             GPIOD_LINE_VALUE_INACTIVE};
    return settings;
}

void gpiod_line_settings_free(struct gpiod_line_settings *settings)
{
    free(settings);
}

int gpiod_line_settings_set_direction(struct gpiod_line_settings *settings,
                                      enum gpiod_line_direction direction)
{
    settings->direction = direction;
    return 0;
}

int gpiod_line_settings_set_edge_detection(struct gpiod_line_settings *settings,
                                           enum gpiod_line_edge edge)
{
    settings->edge = edge;
    return edge == GPIOD_LINE_EDGE_NONE || edge == GPIOD_LINE_EDGE_BOTH ? 0 : invalid();
}

int gpiod_line_settings_set_output_value(struct gpiod_line_settings *settings,
                                         enum gpiod_line_value value)
{
    settings->value = value;
    return 0;
}

int gpiod_line_settings_set_drive(struct gpiod_line_settings *settings, enum gpiod_line_drive drive)
{
    settings->drive = drive;
    return 0;
}

struct gpiod_line_config *gpiod_line_config_new(void)
{
    return calloc(1, sizeof(struct gpiod_line_config));
}

void gpiod_line_config_free(struct gpiod_line_config *config)
{
    free(config);
}

int gpiod_line_config_add_line_settings(struct gpiod_line_config *config, const unsigned *offsets,
                                        size_t num_offsets, struct gpiod_line_settings *settings)
{
    if (num_offsets != 1)
        return invalid();
    *config = (struct gpiod_line_config){offsets[0], *settings};
    return 0;
}

struct gpiod_request_config *gpiod_request_config_new(void)
{
    return calloc(1, sizeof(struct gpiod_request_config));
}

void gpiod_request_config_free(struct gpiod_request_config *config)
{
    free(config);
}

void gpiod_request_config_set_consumer(struct gpiod_request_config *config, const char *consumer)
{
    snprintf(config->consumer, sizeof(config->consumer), "%s", consumer);
}

static bool claim(struct line *model, const struct gpiod_line_settings *settings)
{
    const bool has_edges = settings->edge == GPIOD_LINE_EDGE_BOTH;

    if (settings->direction == GPIOD_LINE_DIRECTION_INPUT)
        return line_claim(model, has_edges ? LINE_INPUT_WITH_EDGES : LINE_INPUT, false);
    if (settings->direction == GPIOD_LINE_DIRECTION_OUTPUT && !has_edges)
        return line_claim(
            model, settings->drive == GPIOD_LINE_DRIVE_OPEN_DRAIN ? LINE_OPEN_DRAIN : LINE_OUTPUT,
            settings->value == GPIOD_LINE_VALUE_ACTIVE);
    errno = EINVAL;
    return false;
}

struct gpiod_line_request *gpiod_chip_request_lines(struct gpiod_chip *chip,
                                                    FG_UNUSED struct gpiod_request_config *req_cfg,
                                                    struct gpiod_line_config *line_cfg)
{
    struct line *model = line_open(chip->path, line_cfg->offset);
    struct gpiod_line_request *request;

    if (!model || !claim(model, &line_cfg->settings)) {
        const int cause = errno;

        line_close(model);
        errno = cause;
        return NULL;
    }
    request = malloc(sizeof(*request));
    *request = (struct gpiod_line_request){line_cfg->offset, model};
    return request;
}

void gpiod_line_request_release(struct gpiod_line_request *request)
{
    if (request)
        line_close(request->model);
    free(request);
}

enum gpiod_line_value gpiod_line_request_get_value(struct gpiod_line_request *request,
                                                   unsigned offset)
{
    return offset == request->offset ? line_get(request->model) : invalid();
}

int gpiod_line_request_set_value(struct gpiod_line_request *request, unsigned offset,
                                 enum gpiod_line_value value)
{
    if (offset != request->offset)
        return invalid();
    return line_set(request->model, value == GPIOD_LINE_VALUE_ACTIVE) ? 0 : -1;
}

int gpiod_line_request_wait_edge_events(struct gpiod_line_request *request,
                                        FG_UNUSED int64_t timeout_ns)
{
    return line_has_edge(request->model);
}

int gpiod_line_request_read_edge_events(struct gpiod_line_request *request,
                                        struct gpiod_edge_event_buffer *buffer,
                                        FG_UNUSED size_t max_events)
{
    return line_take_edge(request->model, &buffer->event.edge) ? 1 : -1;
}

struct gpiod_edge_event_buffer *gpiod_edge_event_buffer_new(FG_UNUSED size_t capacity)
{
    return calloc(1, sizeof(struct gpiod_edge_event_buffer));
}

void gpiod_edge_event_buffer_free(struct gpiod_edge_event_buffer *buffer)
{
    free(buffer);
}

struct gpiod_edge_event *gpiod_edge_event_buffer_get_event(struct gpiod_edge_event_buffer *buffer,
                                                           unsigned long index)
{
    return index ? NULL : &buffer->event;
}

enum gpiod_edge_event_type gpiod_edge_event_get_event_type(struct gpiod_edge_event *event)
{
    return event->edge.level ? GPIOD_EDGE_EVENT_RISING_EDGE : GPIOD_EDGE_EVENT_FALLING_EDGE;
}

uint64_t gpiod_edge_event_get_timestamp_ns(struct gpiod_edge_event *event)
{
    return event->edge.time_ns;
}

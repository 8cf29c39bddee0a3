#include "engine/api/handles.h"

#include "engine/analysis/summary.h"
#include "engine/report/json.h"
#include "integrators/catalogue/expression.h"
#include "output/library.h"
#include "support/threads.h"

static int add_piece(const char *bytes, size_t length, void *text)
{
    hs_text_add(text, bytes, length);
    return 0;
}

/* Into our own memory, since a host may have given Jansson other allocators. */
static char *text_of(json_t *value, hamsim_error *err)
{
    hs_text text = {0};
    if (json_dump_callback(value, add_piece, &text, JSON_INDENT(2)) != 0)
        text.failed = true;
    json_decref(value);
    return hs_text_finish(&text, err);
}

typedef struct summary_request {
    const char *path;
    hamsim_error *err;
} summary_request;

static void *summarise(void *context)
{
    HS_IN_DEFAULT_ENVIRONMENT;
    const summary_request *request = context;
    hs_hdf5_enter();
    hs_summary *summary = hs_summary_read(request->path, request->err);
    char *text = summary ? text_of(hs_summary_json(summary), request->err) : NULL;
    hs_summary_free(summary);
    hs_hdf5_leave();
    return text;
}

/* It opens parallel regions, and so needs a thread of its own. */
char *hamsim_summary_json(const char *path, hamsim_error *err)
{
    summary_request request = {path ? path : "", HS_ERROR_OR_SPARE(err)};
    pthread_t thread;
    void *text = NULL;
    if (hs_thread_start(&thread, summarise, &request))
        pthread_join(thread, &text);
    else
        hs_error_set(request.err, HAMSIM_ERROR_SYSTEM, "cannot start a thread");
    return text;
}

char *hamsim_method_json(const char *expression, hamsim_error *err)
{
    HS_IN_DEFAULT_ENVIRONMENT;
    err = HS_ERROR_OR_SPARE(err);
    HS_AUTO_FREE hs_method *method = hs_method_parse(expression ? expression : "", NULL, 0, err);
    HS_AUTO_FREE hs_profile *profile = method ? hs_profile_new(method, err) : NULL;
    return profile ? text_of(hs_method_json(expression, method, profile), err) : NULL;
}

void hamsim_text_free(char *text)
{
    free(text);
}

#include "vascular/age.h"

#include <errno.h>
#include <jansson.h>
#include <math.h>
#include <string.h>

static const char FORMAT[] = "hrtd-age-model-1";

const char *age_index_name(enum age_index index)
{
    static const char *const NAMES[AGE_INDEX_COUNT] = {"ttw_ms", "rec", "det", "lmax", "entropy"};
    return NAMES[index];
}

double age_regression(const struct age_model *model, const double indices[AGE_INDEX_COUNT])
{
    double years = model->intercept_years;
    for (int i = 0; i < AGE_INDEX_COUNT; i++)
        if (model->years_per_unit[i] != 0)
            years += model->years_per_unit[i] * indices[i];
    return model->fitted ? years : NAN;
}

double age_estimate(const struct age_model *model, const double indices[AGE_INDEX_COUNT])
{
    double years = age_regression(model, indices);
    return years >= 0 && years <= AGE_OLDEST_YEARS ? years : NAN;
}

static bool read_model(json_t *root, struct age_model *model)
{
    const char *format;
    json_t *slopes;
    *model = (struct age_model){.fitted = true};
    if (json_unpack(root, "{s:s, s:F, s:o}", "format", &format, "intercept_years", &model->intercept_years,
                    "years_per_unit", &slopes) ||
        strcmp(format, FORMAT) != 0)
        return false;
    size_t known = 0;
    for (int i = 0; i < AGE_INDEX_COUNT; i++) {
        const json_t *slope = json_object_get(slopes, age_index_name(i));
        model->years_per_unit[i] = json_number_value(slope);
        known += json_is_number(slope);
    }
    return known > 0 && known == json_object_size(slopes);
}

bool age_model_load(const char *path, struct age_model *model, struct error *error)
{
    *model = (struct age_model){0};
    FILE *file = fopen(path, "re");
    if (!file)
        return error_set(error, "cannot read the age model %s: %s", path, strerror(errno));
    json_t *root = json_loadf(file, 0, NULL);
    fclose(file);
    struct age_model read;
    bool sound = root && read_model(root, &read);
    json_decref(root);
    if (!sound)
        return error_set(error, "%s is not an age model: make one with `hrtd age --output`", path);
    *model = read;
    return true;
}

bool age_model_save(const char *path, const struct age_model *model, struct error *error)
{
    json_t *slopes = json_object();
    for (int i = 0; i < AGE_INDEX_COUNT; i++)
        if (model->years_per_unit[i] != 0)
            json_object_set_new(slopes, age_index_name(i), json_real(model->years_per_unit[i]));
    json_t *root = json_pack("{s:s, s:f, s:o}", "format", FORMAT, "intercept_years", model->intercept_years,
                             "years_per_unit", slopes);
    bool saved = root && json_dump_file(root, path, JSON_INDENT(2) | JSON_REAL_PRECISION(9)) == 0;
    int cause = errno;
    json_decref(root);
    return saved || error_set(error, "cannot write %s: %s", path, strerror(cause));
}

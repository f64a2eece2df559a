#include "ward/patient_limits.h"

static int apply(struct action_context *context, const struct own_limits *own)
{
    struct contradiction contradiction;
    if (bed_set_limits(context->bed->bed, own, &contradiction))
        return STATUS_OK;
    size_t typed = context->action.limits[contradiction.lower].given ? contradiction.lower : contradiction.upper;
    context->field = limit_info(typed)->key;
    return REFUSE(context, STATUS_BAD_REQUEST, "%s", contradiction.by_labels);
}

int set_limits(struct action_context *context)
{
    const struct profile_config *profile = bed_profile(context->bed->bed);
    struct own_limits own = context->subject.encounter.limits;
    for (size_t i = 0; i < LIMIT_COUNT; i++) {
        double value = context->action.limits[i].value;
        double min = profile->patient_min.value[i], max = profile->patient_max.value[i];
        if (!context->action.limits[i].given)
            continue;
        if (value < min || value > max || (limit_is_whole(i) && value > floor(value))) {
            context->field = limit_info(i)->key;
            return REFUSE(context, STATUS_BAD_REQUEST, "“%s” must be a %snumber from %g to %g", limit_info(i)->label,
                          limit_is_whole(i) ? "whole " : "", min, max);
        }
        own.is_set[i] = !isnan(value);
        own.value[i] = own.is_set[i] ? value : 0;
    }
    return apply(context, &own);
}

static int refuse_notice(struct action_context *context, enum condition condition, enum notice quietest)
{
    context->field = CONDITIONS[condition].kind;
    return REFUSE(context, STATUS_BAD_REQUEST, "“%s” %s", condition_label(condition),
                  condition_always_sounds(condition) ? "always sounds, and cannot be turned down"
                  : quietest == NOTICE_SOUND         ? "must sound. Only the admin can allow less"
                                                     : "must at least be shown. Only the admin can allow less");
}

int set_notices(struct action_context *context)
{
    struct own_limits own = context->subject.encounter.limits;
    for (enum condition condition = 0; condition < CONDITION_COUNT; condition++) {
        enum notice notice = context->action.notices[condition].value;
        enum notice quietest = profile_quietest_notice(bed_profile(context->bed->bed), condition);
        if (!context->action.notices[condition].given)
            continue;
        if (notice > quietest)
            return refuse_notice(context, condition, quietest);
        own.has_notice[condition] = context->action.notices[condition].is_own && condition_has_notice(condition);
        own.notice[condition] = notice;
    }
    return apply(context, &own);
}

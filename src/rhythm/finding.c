#include "rhythm/agreement.h"
#include "rhythm/indices.h"
#include "rhythm/rhythm.h"

const char *rhythm_kind_name(enum rhythm_kind kind)
{
    static const char *const NAMES[] = {[RHYTHM_UNKNOWN] = "unknown", [RHYTHM_SINUS] = "sinus", [RHYTHM_AF] = "af"};
    return NAMES[kind];
}

void finding_write(const struct finding *finding, struct json_writer *w)
{
    if (finding->type != FINDING_AGREEMENT)
        jw_string(w, "source", source_name(finding->source));
    switch (finding->type) {
    case FINDING_RHYTHM:
        jw_string(w, "rhythm", rhythm_kind_name(finding->rhythm));
        break;
    case FINDING_TACHOGRAM:
        tachogram_write(finding->tachogram, w);
        break;
    case FINDING_TURBULENCE:
        turbulence_write(&finding->turbulence->encounter, finding->source, w);
        jw_object(w, "window");
        jw_integer(w, "length_s", TURBULENCE_WINDOW_S);
        turbulence_write(&finding->turbulence->window, finding->source, w);
        jw_end_object(w);
        break;
    case FINDING_AGREEMENT:
        agreement_write(finding->agreement, w);
        break;
    case FINDING_INDICES:
        indices_write(finding->indices, finding->source, w);
        break;
    }
}

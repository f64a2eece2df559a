#include "ecg/pacing.h"

enum { USUAL_MEMORY = 16, INTERVAL_MEMORY = 8 };
static const float SURE_LOG_ODDS = 4;
/* Against the usual beat turning paced, and for pacing going on when it is due. */
static const float HYSTERESIS_LOG_ODDS = 0.7F;
/* How much a wide usual beat counts towards suspecting a pacemaker, beside the class network. */
static const float WIDENESS_WEIGHT = 2;
/* A shape that looks less ventricular than this is ever less likely to be paced. */
static const float NARROW_LOG_ODDS = -1;
/* Of timely beats that look paced in a patient not known to be, this share is ventricular after all. */
static const float UNPACED_SHARE = 0.4F;
/* As a share of the normal interval. */
static const float PREMATURE = 0.9F;
/* Pacemakers are set between 46 and 120 a minute. */
static const float SHORTEST_INTERVAL_S = 0.5F, LONGEST_INTERVAL_S = 1.3F;
/* A few paced intervals show a pacemaker, and it is remembered through up to 2,000 conducted beats. */
static const float KNOWN_EVIDENCE = 8, MAX_EVIDENCE = 64, FORGETTING = 0.03F;
/* Shares of the pacing interval. After a narrow beat the middle of a paced one comes somewhat late. */
static const float EARLIEST_DUE = 0.92F, LATEST_DUE = 1.15F;

static void learn_interval(struct pacing *pacing, const struct qrs *qrs, bool suspected)
{
    if (suspected && pacing->last_suspected && !qrs->after_gap && qrs->interval_s >= SHORTEST_INTERVAL_S &&
        qrs->interval_s <= LONGEST_INTERVAL_S) {
        pacing->evidence = bounded(pacing->evidence + 1, 0, MAX_EVIDENCE);
        follow(&pacing->interval_s, qrs->interval_s, share_of((int)pacing->evidence, INTERVAL_MEMORY));
    } else {
        pacing->evidence = larger(pacing->evidence - FORGETTING, 0);
    }
    pacing->last_suspected = suspected;
}

static bool is_due(const struct pacing *pacing, const struct qrs *qrs)
{
    return pacing->evidence >= KNOWN_EVIDENCE && qrs->interval_s >= EARLIEST_DUE * pacing->interval_s &&
           qrs->interval_s <= LATEST_DUE * pacing->interval_s;
}

/* One shape is paced or it is not, though single beats show their spike more or less well. */
static float usual_log_odds(struct pacing *pacing, const struct templates *templates, float log_odds)
{
    if (pacing->usual_template != templates->dominant)
        pacing->usual_count = 0;
    pacing->usual_template = templates->dominant;
    pacing->usual_count += pacing->usual_count < USUAL_MEMORY;
    follow(&pacing->usual_log_odds, bounded(log_odds, -SURE_LOG_ODDS, SURE_LOG_ODDS),
           share_of(pacing->usual_count, USUAL_MEMORY));
    return pacing->usual_log_odds;
}

void pacing_revise(struct pacing *pacing, const struct templates *templates, const struct qrs *qrs, float *log_odds)
{
    float *paced = &log_odds[CLASS_PACED], *ventricular = &log_odds[CLASS_VENTRICULAR];
    bool due = is_due(pacing, qrs), dominant = qrs->template == templates->dominant;
    float wideness = dominant ? templates->template[qrs->template].ventricular : 0;
    if (dominant)
        *paced = usual_log_odds(pacing, templates, *paced) + fminf(wideness - NARROW_LOG_ODDS, 0);
    if (pacing->last_paced ? due : dominant)
        *paced += pacing->last_paced ? HYSTERESIS_LOG_ODDS : -HYSTERESIS_LOG_ODDS;
    if (!dominant && pacing->evidence < KNOWN_EVIDENCE) {
        /* With no pacemaker known, a beat that looks paced may well come from the ventricles; an early one does. */
        bool early = qrs->interval_s < PREMATURE * qrs->rhythm.normal_s;
        float chance = logistic(*ventricular), paced_chance = (1 - chance) * logistic(*paced);
        if (chance + (early ? 1 : UNPACED_SHARE) * paced_chance > 0.5F)
            *ventricular = larger(*ventricular, HYSTERESIS_LOG_ODDS);
        /* And a narrow one is not paced, whatever noise makes of its likeness to the usual shape. */
        *paced = fminf(*paced, qrs->seen.ventricular);
    }
    /* A usual beat that looks ventricular may be paced even where the recorder has smoothed its spike away. */
    float suspicion = dominant ? WIDENESS_WEIGHT * larger(wideness, 0) + HYSTERESIS_LOG_ODDS : 0;
    learn_interval(pacing, qrs, *ventricular <= 0 && *paced + suspicion > 0);
    pacing->last_paced = *ventricular <= 0 && *paced > 0;
    if (due && *ventricular > 0) {
        /* An odd shape just when the pacemaker fires is a paced beat fused with another, and not premature. */
        *ventricular = -SURE_LOG_ODDS;
        *paced = SURE_LOG_ODDS;
    }
}

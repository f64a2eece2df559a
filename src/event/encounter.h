/* What a bed reports of who is in it. Times are Unix time. */
#pragma once

#include "alarm/alert.h"
#include "alarm/limits.h"
#include "base/patient.h"
#include "config/config.h"

/* The limits and notices that staff have set for one patient. */
struct own_limits {
    bool is_set[LIMIT_COUNT];
    double value[LIMIT_COUNT];
    bool has_notice[CONDITION_COUNT];
    enum notice notice[CONDITION_COUNT];
};

/* A patient who left the bed and may be the one who comes next. */
struct earlier_patient {
    int64_t encounter; /* 0 for none */
    struct patient patient;
    struct patient_flags flags;
    /* For the state machine; the JSON leaves these out. */
    int64_t treatment;
    double end_s;
    struct own_limits limits;
};

/* One unbroken time of one patient at the monitor. A treatment is one encounter, or several with gaps between. */
struct encounter {
    int64_t id;        /* 0 for none */
    int64_t treatment; /* the same in all encounters of one treatment */
    double start_s;
    double end_s;        /* NAN while it is open */
    double identified_s; /* when staff last entered the identity; NAN if that is not known */
    struct patient patient;
    struct patient_flags flags;
    struct own_limits limits;
    struct earlier_patient follows; /* until staff say whether this is the same patient */
};

struct audio_pause {
    bool on;
    char by[USER_CAPACITY];
    double t_s, until_s;
};

enum bed_shown_state { BED_SHOWN_MONITORING, BED_SHOWN_STANDBY, BED_SHOWN_UNREACHABLE, BED_SHOWN_REMOVED };

/* The `bed` event. */
struct bed_status {
    char unit[CONFIG_NAME_CAPACITY]; /* empty for none */
    char profile[CONFIG_NAME_CAPACITY];
    int64_t order;
    enum bed_shown_state state;
    bool absent; /* the patient has been gone so long that the next signal starts a new encounter */
    bool has_source[SOURCE_COUNT];
    struct signal_format formats[SOURCE_COUNT];
    struct encounter encounter; /* the JSON has its start, treatment, patient, flags and `follows` */
    struct earlier_patient expects;
    struct limit_status {
        bool shown;
        double value, profile, min, max;
    } limits[LIMIT_COUNT];
    struct notice_status {
        bool shown;
        enum notice value, profile, quietest;
    } notices[CONDITION_COUNT];
    struct audio_pause audio_pause;
};

enum { NOTE_KIND_CAPACITY = 32, NOTE_TEXT_CAPACITY = 2001 };

/* What a nurse logged. */
struct note {
    int64_t id;
    char kind[NOTE_KIND_CAPACITY];
    char by[USER_CAPACITY];
    double systolic_mmhg, diastolic_mmhg; /* NAN if not given */
    char text[NOTE_TEXT_CAPACITY];
};

/* The wall clock was wrong from a restart on. What the event's encounter has recorded since `since_s` is `shift_s`
 * later than it was dated, and belongs to the encounter `into`, which may be the same. */
struct clock_step {
    double since_s, shift_s;
    int64_t into;
    int64_t first_id; /* notes and alerts move if theirs is this or later, since their times may be anywhere */
};

/* Each list is words with a space after each. A word may be a pattern, as in the shell; none
 * matches a word that has gained "_X", or a number after that. */
#include "workbench/export/plc/reserved.h"

#include <fnmatch.h>
#include <string.h>

#include "model/memory.h"

static const char TYPES[] = "BOOL BYTE WORD DWORD LWORD SINT INT DINT LINT USINT UINT UDINT ULINT "
                            "REAL LREAL STRING WSTRING TIME DATE DT TOD DATE_AND_TIME TIME_OF_DAY ";

/* These are reserved alone and with types after them, as ADD_INT and INT_TO_REAL. */
static const char TYPED[] =
    "ABS ACOS ADD AND ASIN ATAN CONCAT COS CTD CTU CTUD DIV DIVTIME EQ EXP GE GT LE LIMIT LN LOG "
    "LT MAX MIN MOD MOVE MUL MULTIME MUX NE NOT OR SEL SIN SQRT SUB TAN XOR VA_ARGS ";

/* Each of these is reserved with END_ before it, too. */
static const char OPENINGS[] = "ACTION CASE CONFIGURATION FOR FUNCTION FUNCTION_BLOCK IF PROGRAM "
                               "REPEAT RESOURCE STEP STRUCT TRANSITION TYPE VAR WHILE ";

static const char KEYWORDS[] =
    "ANY_NBIT ANY_SINT ANY_UINT "
    "ANY ANY_BIT ANY_DATE ANY_DERIVED ANY_ELEMENTARY ANY_INT ANY_MAGNITUDE ANY_NUM ANY_REAL "
    "ANY_STRING ARRAY AT BY CONSTANT CONTINUE DO DREF ELSE ELSIF EN ENO EXIT FALSE FROM F_EDGE "
    "INITIAL_STEP INTERVAL NON_RETAIN OF ON PRIORITY READ_ONLY READ_WRITE REF REF_TO RETAIN RETURN "
    "R_EDGE SINGLE TASK THEN TO TRUE UNTIL VAR_ACCESS VAR_CONFIG VAR_EXTERNAL VAR_GLOBAL VAR_INPUT "
    "VAR_IN_OUT VAR_OUTPUT VAR_TEMP VOID WITH "
    /* Instruction List, and the letters that start a literal. */
    "ANDN CAL CALC CALCN JMP JMPC JMPCN LD LDN ORN R RET RETC RETCN S ST STN XORN D E T ";

static const char LIBRARIES[] =
    "DELETE EXPT FIND F_TRIG INSERT LEFT LEN MID REPLACE RIGHT ROL ROR RS R_TRIG SHL SHR SR TOF "
    "TON TP TRUNC "
    /* What matiec, Beremiz and OpenPLC add to the standard's. */
    "DERIVATIVE HYSTERESIS INTEGRAL PID RAMP RTC SEMA "
    "CSV_READ_BY_INT CSV_READ_BY_STRING CSV_RELOAD LOGGER LOGLEVEL PYTHON_EVAL PYTHON_GEAR "
    "PYTHON_POLL "
    "ROTARY_SWITCH SLM_04THM_CONFIG SLM_ANALOG_*_[48] SLM_DISCRETE_IN_8 SLM_DISCRETE_IN_16 "
    "SLM_DISCRETE_OUT_8 SLM_DISCRETE_OUT_1[56] SLM_INIT SLM_TEMPERATURE_4 SM_*DIN SM_*RELAY "
    "SM_4REL4IN SM_8MOSFET SM_BAS SM_HOME SM_INDUSTRIAL SM_RTD TCP_CLOSE TCP_CONNECT TCP_RECEIVE "
    "TCP_SEND ";

/* matiec writes each name in upper case into C, where its own headers and the C library's have
 * given these a meaning. */
static const char C_NAMES[] =
    "HUGE_VAL_F[36][24] HUGE_VAL_F[136][24][8X] SNANF[36][24] SNANF[136][24][8X] "
    "ADJ_ESTERROR ADJ_FREQUENCY ADJ_MAXERROR ADJ_MICRO ADJ_NANO ADJ_OFFSET ADJ_OFFSET_SINGLESHOT "
    "ADJ_OFFSET_SS_READ ADJ_SETOFFSET ADJ_STATUS ADJ_TAI ADJ_TICK ADJ_TIMECONST BIG_ENDIAN BUFSIZ "
    "BYTE_ORDER CLOCKS_PER_SEC CLOCK_*TIME_ALARM CLOCK_*_COARSE CLOCK_*_CPUTIME_ID CLOCK_BOOTTIME "
    "CLOCK_MONOTONIC CLOCK_MONOTONIC_RAW CLOCK_REALTIME CLOCK_TAI DECIMAL_DIG EN_ENO "
    "EN_ENO_PARAMS EOF EPOCH_YEAR EXIT_FAILURE EXIT_SUCCESS FD_SETSIZE FILE FP_INFINITE "
    "FP_INT_*WARD FP_INT_*ZERO FP_INT_TONEAREST FP_NAN FP_NORMAL FP_SUBNORMAL FP_ZERO "
    "FP_[IL]LOGB0 FP_[IL]LOGBNAN HUGE_VAL HUGE_VAL[FL] IEC_TYPES_ALL_H IEC_TYPES_H INFINITY "
    "LITTLE_ENDIAN MATH_ERREXCEPT MATH_ERRNO MAXFLOAT MAX_CANON MAX_INPUT MOD_CLK[AB] "
    "MOD_ESTERROR MOD_FREQUENCY MOD_MAXERROR MOD_MICRO MOD_NANO MOD_OFFSET MOD_STATUS MOD_TAI "
    "MOD_TIMECONST M_2_SQRTPI M_E M_LN10 M_LN2 M_LOG10E M_LOG2E M_PI M_PI_[24] M_SQRT1_2 M_SQRT2 "
    "M_[12]_PI NAN NFDBITS NL_*MAX NULL NZERO PDP_ENDIAN PIPE_BUF PTHREAD_DESTRUCTOR_ITERATIONS "
    "RENAME_EXCHANGE RENAME_NOREPLACE RENAME_WHITEOUT SECONDS_PER_DAY SECONDS_PER_HOUR "
    "SECONDS_PER_MINUTE SEEK_CUR SEEK_DATA SEEK_END SEEK_HOLE SEEK_SET SNAN SNAN[FL] STA_CLK "
    "STA_CLOCKERR STA_DEL STA_FREQHOLD STA_INS STA_MODE STA_NANO STA_PPSERROR STA_PPSFREQ "
    "STA_PPSJITTER STA_PPSSIGNAL STA_PPSTIME STA_PPSWANDER STA_RONLY STA_UNSYNC STA_[FP]LL "
    "STR_LEN_TYPE STR_MAX_LEN TIMER_ABSTIME TIME_UTC WCONTINUED WEXITED WNOHANG WNOWAIT WORD_BIT "
    "WSTOPPED WUNTRACED ";

/* And these with _MIN, _MAX and the like after them. */
static const char C_RANGES[] =
    "AIO_PRIO_DELTA BC_BASE BC_DIM BC_SCALE BC_STRING BOOL CHAR CHARCLASS_NAME COLL_WEIGHTS DBL "
    "DELAYTIMER EXPR_NEST FILENAME FLT FOPEN HOST_NAME INT INT16 INT32 INT64 INT8 INTMAX INTPTR "
    "IOV LDBL LINE LLONG LOGIN_NAME LONG LONG_LONG MB_CUR MB_LEN MQ_PRIO NAME NGROUPS PATH "
    "PTHREAD_KEYS PTHREAD_STACK PTRDIFF RAND RE_DUP RTSIG SCHAR SEM_VALUE SHRT SIG_ATOMIC SIZE "
    "SSIZE TMP TTY_NAME UCHAR UINT UINT16 UINT32 UINT64 UINT8 ULLONG ULONG ULONG_LONG USHRT WCHAR "
    "WINT XATTR_LIST XATTR_NAME XATTR_SIZE ";
static const char C_MEASURES[] = "_MIN _MAX _WIDTH _BIT _DIG _EPSILON ";

static bool is_listed(const char *list, const char *word) {
    for (const char *entry = list; *entry != '\0'; entry = strchr(entry, ' ') + 1) {
        char pattern[32] = "";
        if (*entry == *word) {
            memcpy(pattern, entry, strcspn(entry, " "));
            if (fnmatch(pattern, word, 0) == 0) {
                return true;
            }
        }
    }
    return false;
}

/* Returns what follows the longest listed word that `word` starts with, up to a '_', or NULL. */
static const char *after(const char *list, const char *word) {
    const char *rest = NULL;
    for (const char *entry = list; *entry != '\0'; entry = strchr(entry, ' ') + 1) {
        size_t length = strcspn(entry, " ");
        if (strncmp(entry, word, length) == 0 && (word[length] == '_' || word[length] == '\0') &&
            (rest == NULL || word + length > rest)) {
            rest = word + length;
        }
    }
    return rest;
}

/* True if `rest` is nothing but types and the links of a conversion, each after a '_'. */
static bool is_all_types(const char *rest) {
    while (rest != NULL && *rest == '_') {
        const char *next = after(TYPES, rest + 1);
        rest = next != NULL ? next : after("TO BCD ", rest + 1);
    }
    return rest != NULL;
}

bool holon_plc_is_reserved(const char *word) {
    const char *measure = after(C_RANGES, word);
    return is_listed(KEYWORDS, word) || is_listed(LIBRARIES, word) || is_listed(C_NAMES, word) ||
           is_listed(OPENINGS, strncmp(word, "END_", 4) == 0 ? word + 4 : word) ||
           is_listed(TYPES, strncmp(word, "SAFE", 4) == 0 ? word + 4 : word) ||
           is_all_types(after(TYPES, word)) || is_all_types(after(TYPED, word)) ||
           is_all_types(after("BCD_TO ", word)) ||
           (measure != NULL && is_listed(C_MEASURES, measure));
}

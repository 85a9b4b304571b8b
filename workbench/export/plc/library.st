FUNCTION holon_floor : LREAL (* The greatest whole number that is not above IN. *)
VAR_INPUT
    IN : LREAL;
END_VAR
VAR
    nearest : LREAL;
END_VAR
nearest := IN;
IF ABS(IN) < 4.0E15 THEN
    nearest := LINT_TO_LREAL(LREAL_TO_LINT(IN));
END_IF;
IF nearest > IN THEN
    nearest := nearest - 1.0;
END_IF;
holon_floor := nearest;
END_FUNCTION

FUNCTION holon_ceil : LREAL (* The least whole number that is not below IN. *)
VAR_INPUT
    IN : LREAL;
END_VAR
holon_ceil := 0.0 - holon_floor(0.0 - IN);
END_FUNCTION

FUNCTION holon_sign : LREAL (* -1, 0 or 1. *)
VAR_INPUT
    IN : LREAL;
END_VAR
holon_sign := IN;
IF IN > 0.0 THEN
    holon_sign := 1.0;
ELSIF IN < 0.0 THEN
    holon_sign := -1.0;
END_IF;
END_FUNCTION

FUNCTION holon_trunc : LREAL (* IN without its fraction. *)
VAR_INPUT
    IN : LREAL;
END_VAR
holon_trunc := holon_sign(IN) * holon_floor(ABS(IN));
END_FUNCTION

FUNCTION holon_round : LREAL (* The nearest whole number; halves go away from zero. *)
VAR_INPUT
    IN : LREAL;
END_VAR
VAR
    whole : LREAL;
END_VAR
whole := holon_trunc(IN);
IF ABS(IN - whole) >= 0.5 THEN
    whole := whole + holon_sign(IN);
END_IF;
holon_round := whole;
END_FUNCTION

FUNCTION holon_mod : LREAL (* The remainder of a division, with the sign of IN2. *)
VAR_INPUT
    IN1 : LREAL;
    IN2 : LREAL;
END_VAR
VAR
    rest : LREAL;
    part : LREAL;
END_VAR
rest := ABS(IN1);
part := ABS(IN2);
IF part > 0.0 AND rest < 1.0E36 THEN
    (* Long division, in which no step rounds. *)
    WHILE 2.0 * part <= rest DO
        part := 2.0 * part;
    END_WHILE;
    WHILE part >= ABS(IN2) DO
        IF rest >= part THEN
            rest := rest - part;
        END_IF;
        part := part / 2.0;
    END_WHILE;
    rest := holon_sign(IN1) * rest;
    IF holon_sign(rest) * holon_sign(IN2) < 0.0 THEN
        rest := rest + IN2;
    END_IF;
ELSE
    rest := SQRT(-1.0 - part);
END_IF;
holon_mod := rest;
END_FUNCTION

FUNCTION holon_divide : LREAL (* IN1 / IN2; for an IN2 of 0 it is not finite. *)
VAR_INPUT
    IN1 : LREAL;
    IN2 : LREAL;
END_VAR
IF IN2 = 0.0 THEN
    holon_divide := IN1 * EXPT(IN2, -1.0);
ELSE
    holon_divide := IN1 / IN2;
END_IF;
END_FUNCTION

FUNCTION holon_min : LREAL (* A MIN that passes on what is not a number. *)
VAR_INPUT
    IN1 : LREAL;
    IN2 : LREAL;
END_VAR
holon_min := SEL(IN1 < IN2 OR IN1 <> IN1, IN2, IN1);
END_FUNCTION

FUNCTION holon_max : LREAL (* A MAX that passes on what is not a number. *)
VAR_INPUT
    IN1 : LREAL;
    IN2 : LREAL;
END_VAR
holon_max := SEL(IN1 > IN2 OR IN1 <> IN1, IN2, IN1);
END_FUNCTION

FUNCTION holon_log2 : LREAL (* The logarithm to base 2. *)
VAR_INPUT
    IN : LREAL;
END_VAR
holon_log2 := LN(IN) / 0.6931471805599453;
END_FUNCTION

FUNCTION holon_atan2 : LREAL (* The angle of the point with y = IN1 and x = IN2. *)
VAR_INPUT
    IN1 : LREAL;
    IN2 : LREAL;
END_VAR
IF IN2 = 0.0 THEN
    holon_atan2 := holon_sign(IN1) * 1.5707963267948966;
ELSIF IN2 > 0.0 THEN
    holon_atan2 := ATAN(IN1 / IN2);
ELSIF IN1 >= 0.0 THEN
    holon_atan2 := ATAN(IN1 / IN2) + 3.141592653589793;
ELSE
    holon_atan2 := ATAN(IN1 / IN2) - 3.141592653589793;
END_IF;
END_FUNCTION

FUNCTION holon_sinh : LREAL (* The hyperbolic sine. *)
VAR_INPUT
    IN : LREAL;
END_VAR
holon_sinh := (EXP(IN) - EXP(0.0 - IN)) / 2.0;
END_FUNCTION

FUNCTION holon_cosh : LREAL (* The hyperbolic cosine. *)
VAR_INPUT
    IN : LREAL;
END_VAR
holon_cosh := (EXP(IN) + EXP(0.0 - IN)) / 2.0;
END_FUNCTION

FUNCTION holon_tanh : LREAL (* The hyperbolic tangent. *)
VAR_INPUT
    IN : LREAL;
END_VAR
VAR
    small : LREAL;
END_VAR
small := EXP(-2.0 * ABS(IN));
holon_tanh := holon_sign(IN) * (1.0 - small) / (1.0 + small);
END_FUNCTION

FUNCTION holon_hypot : LREAL (* The long side of a right triangle. *)
VAR_INPUT
    IN1 : LREAL;
    IN2 : LREAL;
END_VAR
holon_hypot := SQRT(IN1 * IN1 + IN2 * IN2);
END_FUNCTION

FUNCTION holon_is_due : BOOL (* True once the time IN1 has reached IN2, both in seconds. *)
VAR_INPUT
    IN1 : LREAL;
    IN2 : LREAL;
END_VAR
(* The microsecond covers rounding. *)
holon_is_due := NOT (IN1 < IN2 - 1.0E-6);
END_FUNCTION

FUNCTION_BLOCK holon_edge (* Finds edges. Unlike R_TRIG, it sees none in its first call. *)
VAR_INPUT
    IN : BOOL;
    sample : BOOL := TRUE; (* if FALSE, the edge ends and IN is ignored *)
END_VAR
VAR_OUTPUT
    rose : BOOL;
    fell : BOOL;
END_VAR
VAR
    before : BOOL;
    started : BOOL;
END_VAR
rose := sample AND started AND IN AND NOT before;
fell := sample AND started AND before AND NOT IN;
IF sample THEN
    before := IN;
    started := TRUE;
END_IF;
END_FUNCTION_BLOCK

FUNCTION_BLOCK holon_on_delay (* A TON whose delay may change while it runs. *)
VAR_INPUT
    IN : BOOL;
    delay : LREAL; (* in seconds, like now *)
    now : LREAL;
END_VAR
VAR_OUTPUT
    Q : BOOL;
END_VAR
VAR
    before : BOOL;
    since : LREAL;
END_VAR
IF IN AND NOT before THEN
    since := now;
END_IF;
before := IN;
Q := IN AND holon_is_due(now, since + delay);
END_FUNCTION_BLOCK

FUNCTION_BLOCK holon_off_delay (* A TOF whose delay may change while it runs. *)
VAR_INPUT
    IN : BOOL;
    delay : LREAL; (* in seconds, like now *)
    now : LREAL;
END_VAR
VAR_OUTPUT
    Q : BOOL;
END_VAR
VAR
    before : BOOL;
    since : LREAL;
END_VAR
IF before AND NOT IN THEN
    since := now;
END_IF;
before := IN;
Q := IN OR (Q AND NOT holon_is_due(now, since + delay));
END_FUNCTION_BLOCK

FUNCTION_BLOCK holon_pulse (* A TP that can start again in the scan in which it ends. *)
VAR_INPUT
    IN : BOOL;
    delay : LREAL; (* in seconds, like now *)
    now : LREAL;
END_VAR
VAR_OUTPUT
    Q : BOOL;
END_VAR
VAR
    before : BOOL;
    since : LREAL;
END_VAR
Q := Q AND NOT holon_is_due(now, since + delay);
IF IN AND NOT before AND NOT Q THEN
    since := now;
    Q := NOT holon_is_due(now, since + delay);
END_IF;
before := IN;
END_FUNCTION_BLOCK

FUNCTION_BLOCK holon_net_timer (* A TON that reads its delay when it starts. *)
VAR_INPUT
    IN : BOOL;
    delay : LREAL; (* in seconds, like now *)
    now : LREAL;
END_VAR
VAR_OUTPUT
    Q : BOOL;
END_VAR
VAR
    running : BOOL;
    due : LREAL;
END_VAR
IF IN AND NOT running THEN
    due := now + delay;
END_IF;
running := IN;
Q := IN AND holon_is_due(now, due);
END_FUNCTION_BLOCK

FUNCTION_BLOCK holon_queue_@ (* Up to @ timers, for tokens or firings whose delays overlap. *)
VAR_INPUT
    put : DINT; (* starts a timer for so many; with 0, ends the timers that are due *)
    delay : LREAL; (* in seconds, like now *)
    now : LREAL;
END_VAR
VAR_OUTPUT
    ended : DINT; (* in this call *)
    waiting : DINT;
    busy : BOOL; (* some are waiting *)
END_VAR
VAR
    dues : ARRAY [1..@] OF LREAL;
    counts : ARRAY [1..@] OF DINT;
    used : DINT;
    i : DINT;
END_VAR
ended := 0;
IF put = 0 THEN
    i := used;
    WHILE i > 0 DO
        IF holon_is_due(now, dues[i]) THEN
            ended := ended + counts[i];
            dues[i] := dues[used];
            counts[i] := counts[used];
            used := used - 1;
        END_IF;
        i := i - 1;
    END_WHILE;
ELSIF holon_is_due(now, now + delay) THEN
    ended := put;
ELSE
    i := used + 1;
    IF used > 0 THEN
        IF dues[used] = now + delay OR used = @ THEN
            i := used;
        END_IF;
    END_IF;
    IF i > used THEN
        used := i;
        counts[i] := 0;
    END_IF;
    dues[i] := now + delay;
    counts[i] := counts[i] + put;
END_IF;
waiting := waiting + put - ended;
busy := waiting > 0;
END_FUNCTION_BLOCK

FUNCTION_BLOCK holon_input (* Scales and checks a measurement, and makes a switch of it if asked. *)
VAR_INPUT
    raw : LREAL;
    gain : LREAL := 1.0; (* the value is gain * raw + offset *)
    offset : LREAL;
    lowest : LREAL := -1.0E36; (* a value outside these two is bad *)
    highest : LREAL := 1.0E36;
    whole : BOOL; (* round it *)
    digital : BOOL; (* it is on unless it is 0 *)
    above : BOOL; (* it is on above the threshold *)
    below : BOOL; (* it is on below the threshold *)
    threshold : LREAL;
    band : LREAL; (* the hysteresis *)
    debounce : LREAL; (* in seconds, like now *)
    now : LREAL;
    holds : BOOL := TRUE; (* while bad it keeps its value; otherwise it takes the substitute *)
    substitute : LREAL;
END_VAR
VAR_OUTPUT
    reading : LREAL;
    state : BOOL; (* the reading is not 0 *)
    bad : BOOL;
END_VAR
VAR
    fresh : LREAL;
    beyond : LREAL;
    switched : BOOL;
    sampled : BOOL;
    stale : BOOL;
    changing : BOOL;
    since : LREAL;
END_VAR
fresh := gain * raw + offset;
bad := NOT (fresh >= lowest AND fresh <= highest);
IF bad THEN
    IF NOT holds THEN
        reading := substitute;
    END_IF;
    stale := TRUE;
    changing := FALSE;
ELSE
    IF above OR below THEN
        beyond := SEL(above, threshold - fresh, fresh - threshold);
        switched := beyond > 0.0 OR (switched AND beyond > 0.0 - band);
        fresh := BOOL_TO_LREAL(switched);
    ELSIF digital THEN
        fresh := BOOL_TO_LREAL(fresh <> 0.0);
    ELSIF sampled AND NOT stale AND ABS(fresh - reading) <= band THEN
        fresh := reading;
    ELSIF whole THEN
        fresh := holon_round(fresh);
    END_IF;
    IF NOT changing THEN
        since := now;
    END_IF;
    changing := fresh <> reading;
    IF NOT sampled OR (changing AND holon_is_due(now, since + debounce)) THEN
        reading := fresh;
        changing := FALSE;
    END_IF;
    stale := stale AND fresh <> reading;
    sampled := TRUE;
END_IF;
state := reading <> 0.0;
END_FUNCTION_BLOCK

FUNCTION_BLOCK holon_output (* Holds an analogue output within its limits, or at its safe value. *)
VAR_INPUT
    safe : BOOL; (* the unit is in its safe state *)
    wanted : LREAL;
    safe_value : LREAL;
    lowest : LREAL := -1.0E36;
    highest : LREAL := 1.0E36;
    whole : BOOL; (* round it *)
END_VAR
VAR_OUTPUT
    result : LREAL;
END_VAR
IF safe OR NOT (ABS(wanted) <= 1.0E36) THEN
    result := safe_value;
ELSIF whole THEN
    result := MIN(MAX(holon_round(wanted), lowest), highest);
ELSE
    result := MIN(MAX(wanted, lowest), highest);
END_IF;
END_FUNCTION_BLOCK

FUNCTION_BLOCK holon_pid (* A PID loop in ISA form, with modes, cascade and anti-windup. *)
VAR_INPUT
    enabled : BOOL := TRUE; (* otherwise the result is the safe value and the integral rests *)
    mode : INT := 1; (* 0 manual, 1 automatic, 2 cascade *)
    setpoint : LREAL;
    measured : LREAL;
    bad_input : BOOL;
    kp : LREAL;
    ti : LREAL; (* in seconds, like td, period and now; 0 for no integral *)
    td : LREAL;
    period : LREAL;
    now : LREAL;
    lowest : LREAL := -1.0E36;
    highest : LREAL := 1.0E36;
    safe_value : LREAL;
    safe_when_bad : BOOL; (* otherwise a bad value holds the result *)
    feedforward : LREAL;
    bias : LREAL; (* the integral at the start *)
    filter : LREAL := 10.0; (* the derivative lags by td / filter *)
    weight : LREAL := 1.0; (* of the set point in the proportional term *)
    deadband : LREAL;
    ramp_rate : LREAL; (* of the set point, per second; 0 for none *)
    rate_limit : LREAL; (* of the result, likewise *)
    by_hand : BOOL; (* in manual mode, take hand_value *)
    hand_value : LREAL;
    slave_apart : BOOL; (* the loop that it feeds is not in cascade *)
    slave_setpoint : LREAL;
    slave_available : BOOL := TRUE;
    slave_blocked : LREAL;
END_VAR
VAR_OUTPUT
    result : LREAL;
    active : BOOL; (* it is regulating *)
    bad : BOOL;
    saturated : BOOL;
    working_setpoint : LREAL;
    available : BOOL; (* these two go to the loop that feeds it *)
    blocked : LREAL; (* 1 or -1 if it cannot follow further that way *)
END_VAR
VAR
    started : BOOL;
    last_mode : INT;
    running : BOOL; (* the last_ values are from the step before *)
    rebasing : BOOL; (* the next step goes on from the result with no bump *)
    regulates : BOOL;
    due : LREAL;
    i_term : LREAL; (* the integral *)
    slope : LREAL;
    limited : LREAL; (* 1 or -1 while a limit holds the result back *)
    last_measured : LREAL;
    last_kp : LREAL;
    last_td : LREAL;
    origin : LREAL;
    reach : LREAL;
    deviation : LREAL;
    unweighted : LREAL;
    lag : LREAL;
    effect : LREAL;
    wanted : LREAL;
    growth : LREAL;
    at_rest : LREAL;
END_VAR
IF NOT started THEN
    started := TRUE;
    i_term := bias;
    result := safe_value;
    last_mode := mode;
END_IF;
IF mode <> last_mode AND active THEN
    limited := 0.0;
    running := FALSE;
    rebasing := TRUE;
END_IF;
last_mode := mode;
bad := bad_input OR NOT (ABS(setpoint + measured + feedforward) <= 1.0E36
    AND ABS(kp + ti + td) <= 1.0E36 AND lowest <= 1.0E38 AND highest <= 1.0E38);

(* What it does instead of regulating. *)
regulates := FALSE;
IF enabled AND (mode = 0 OR slave_apart) THEN
    wanted := SEL(mode = 0, slave_setpoint, SEL(by_hand, result, hand_value));
    IF ABS(wanted) <= 1.0E36 THEN
        result := MIN(MAX(wanted, lowest), highest);
    END_IF;
    rebasing := TRUE;
ELSIF NOT enabled OR (bad AND safe_when_bad) THEN
    result := safe_value;
    rebasing := FALSE;
ELSIF bad OR NOT slave_available THEN
    rebasing := ti > 0.0 AND (running OR rebasing);
ELSE
    regulates := TRUE;
END_IF;

IF NOT regulates THEN
    limited := 0.0;
    running := FALSE;
    working_setpoint := setpoint;
    blocked := 0.0;
ELSIF NOT running OR holon_is_due(now, due) THEN
    IF ramp_rate > 0.0 THEN
        origin := SEL(active, measured, working_setpoint);
        reach := BOOL_TO_LREAL(active) * ramp_rate * period;
        working_setpoint := MIN(MAX(setpoint, origin - reach), origin + reach);
    ELSE
        working_setpoint := setpoint;
    END_IF;
    deviation := working_setpoint - measured;
    deviation := holon_sign(deviation) * MAX(ABS(deviation) - deadband, 0.0);
    unweighted := (1.0 - weight) * working_setpoint;
    IF running THEN
        lag := MAX(td, 0.0) / filter;
        slope := (lag * slope + measured - last_measured) / (lag + period);
    ELSE
        slope := 0.0;
    END_IF;
    last_measured := measured;
    effect := kp * (deviation - unweighted - td * slope);

    (* The integral takes up a change of mode or of gains, so the result has no bump. *)
    IF rebasing OR (running AND (kp <> last_kp OR td <> last_td)) THEN
        wanted := SEL(rebasing,
            last_kp * (deviation - unweighted - last_td * slope) + i_term + feedforward, result);
        IF wanted >= highest THEN
            i_term := MAX(i_term, highest - (effect + feedforward));
        ELSIF wanted <= lowest THEN
            i_term := MIN(i_term, lowest - (effect + feedforward));
        ELSE
            i_term := wanted - (effect + feedforward);
        END_IF;
    END_IF;
    wanted := SEL(rebasing, effect + i_term + feedforward, result);

    IF ABS(wanted) <= 1.0E36 AND ABS(i_term) <= 1.0E36 THEN
        IF rate_limit > 0.0 THEN
            result := MIN(MAX(wanted, result - rate_limit * period), result + rate_limit * period);
        ELSE
            result := wanted;
        END_IF;
        result := MIN(MAX(result, lowest), highest);
        limited := BOOL_TO_LREAL(wanted > result OR wanted >= highest)
            - BOOL_TO_LREAL(wanted < result OR wanted <= lowest);
        IF ti > 0.0 THEN
            (* The integral does not grow against a limit, and sheds what lies beyond one. *)
            growth := kp * deviation * period / ti;
            at_rest := i_term + feedforward - kp * unweighted;
            i_term := i_term - MAX(0.0, MIN(wanted, at_rest) - highest);
            i_term := i_term + MAX(0.0, lowest - MAX(wanted, at_rest));
            IF growth * limited <= 0.0 AND growth * slave_blocked <= 0.0 THEN
                i_term := i_term + growth;
            END_IF;
        END_IF;
        running := TRUE;
        rebasing := FALSE;
        last_kp := kp;
        last_td := td;
    ELSE
        i_term := 0.0;
        limited := 0.0;
        running := FALSE;
        rebasing := TRUE;
    END_IF;
    due := now + period;
    blocked := SEL(limited <> 0.0, slave_blocked, limited);
    IF blocked = 0.0 THEN
        blocked := holon_sign(setpoint - working_setpoint);
    ELSIF kp < 0.0 THEN
        blocked := 0.0 - blocked;
    END_IF;
END_IF;
active := regulates;
available := enabled AND NOT bad;
saturated := limited <> 0.0;
END_FUNCTION_BLOCK

/* Any text in ASCII. The tables are here because what iconv would give depends on the locale. */
#include "workbench/export/plc/identifier.h"

#include <ctype.h>
#include <string.h>

/* From `first` on, the letter under each character's accent, or '?'. */
static const struct {
    unsigned first;
    const char *letters;
} ACCENTED[] = {
    {0xC0, "AAAAAA?CEEEEIIIIDNOOOOOxOUUUUY??aaaaaa?ceeeeiiiidnooooo/ouuuuy?y"
           "AaAaAaCcCcCcCcDdDdEeEeEeEeEeGgGgGgGgHhHhIiIiIiIiIi??JjKkkLlLlLlL"
           "lLlNnNnNnnNnOoOoOo??RrRrRrSsSsSsSsTtTtTtUuUuUuUuUuUuWwYyYZzZzZzs"},
    {0x1A0, "Oo?????????????Uu"},
    {0x1CD, "AaIiOoUuUuUuUuUu"},
    {0x218, "SsTt"},
    {0x1EA0, "AaAaAaAaAaAaAaAaAaAaAaAaEeEeEeEeEeEeEeEeIiIiOoOoOoOoOoOoOoOoOoOo"
             "OoOoUuUuUuUuUuUuUuYyYyYyYy"},
};

/* Each character is followed by its spelling and a space. */
static const char SPELT[] =
    "ÆAE æae ŒOE œoe ĲIJ ĳij ÞTh þth ßss µu °deg ²2 ³3 ±+/- ≤<= ≥>= ≠<> →-> ←<- –- —- −- ·. …... "
    "‘' ’' “\" ”\" «\" »\" €EUR ªa ºo "
    "аa бb вv гg дd еe ёyo жzh зz иi йy кk лl мm нn оo пp рr сs тt уu фf хkh цts чch шsh щshch ъ "
    "ыy ь эe юyu яya єye іi їyi ґg ўu ђdj јj љlj њnj ћc џdz "
    "αa βb γg δd εe ζz ηi θth ιi κk λl μm νn ξx οo πp ρr ςs σs τt υy φf χch ψps ωo "
    "άa έe ήi ίi όo ύy ώo ϊi ϋy ΆA ΈE ΉI ΊI ΌO ΎY ΏO ҐG ";

/* Reads one character and moves past it. What is not UTF-8 reads as '?'. */
static unsigned next_character(const char **text) {
    unsigned code = (unsigned char)*(*text)++;
    if (code < 0xC0) {
        return code < 0x80 ? code : '?';
    }
    int more = 1 + (code >= 0xE0) + (code >= 0xF0);
    for (code &= 0x3FU >> more; more > 0 && (**text & 0xC0) == 0x80; more--) {
        code = code << 6 | (*(*text)++ & 0x3FU);
    }
    return more == 0 && code >= 0x80 ? code : '?';
}

/* Of the Greek and Cyrillic alphabets. */
static unsigned small_letter(unsigned code) {
    if ((code >= 0x391 && code <= 0x3AB) || (code >= 0x410 && code <= 0x42F)) {
        return code + 0x20;
    }
    return code >= 0x400 && code <= 0x40F ? code + 0x50 : code;
}

static bool find_spelling(unsigned code, char *spelling, size_t size) {
    unsigned small = small_letter(code);
    for (const char *entry = SPELT; *entry != '\0'; entry = strchr(entry, ' ') + 1) {
        if (next_character(&entry) == small) {
            holon_append(spelling, size, "%.*s", (int)strcspn(entry, " "), entry);
            if (small != code) {
                spelling[0] = (char)toupper((unsigned char)spelling[0]);
            }
            return true;
        }
    }
    return false;
}

static char plain_letter(unsigned code) {
    for (int i = 0; i < HOLON_COUNT(ACCENTED); i++) {
        if (code >= ACCENTED[i].first && code - ACCENTED[i].first < strlen(ACCENTED[i].letters)) {
            return ACCENTED[i].letters[code - ACCENTED[i].first];
        }
    }
    return '?';
}

static void spell(unsigned code, char *spelling, size_t size) {
    bool is_accent = code >= 0x300 && code <= 0x36F;
    if (code < 0x80) {
        spelling[0] = (char)code;
    } else if (plain_letter(code) != '?') {
        spelling[0] = plain_letter(code);
    } else if (!is_accent && !find_spelling(code, spelling, size)) {
        holon_append(spelling, size, "u%04X", code);
    }
}

void holon_plc_transliterate(const char *text, char *ascii, size_t size) {
    while (*text != '\0') {
        char spelling[16] = "";
        spell(next_character(&text), spelling, sizeof spelling);
        holon_append(ascii, size, "%s", spelling);
    }
}

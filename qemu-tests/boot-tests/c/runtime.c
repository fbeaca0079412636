/* Prints what the C library does. The test holds Virga's runtime to the host's. */

#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define COUNT(array) (int)(sizeof array / sizeof *array)

static void say(const char *format, ...)
{
    va_list rest;

    va_start(rest, format);
    vprintf(format, rest);
    va_end(rest);
}

static void printing(void)
{
    const char *whole[] = { "%d", "%5i", "%-5d", "%+05d", "% d", "%.0d", "%8.3d", "%u", "%#x",
        "%#o", "%08X", "%hhd", "%hu" };
    const char *real[] = { "%f", "%3.1f", "%+010.2f", "%.0f", "%#.0f", "%e", "%-12.2E", "%g",
        "%.3G", "%#.4g", "%.17g" };
    int wholes[] = { 0, 7, -42, 300, 2147483647, -2147483647 - 1 }, f, n;
    double reals[] = { 0, -0.0, 0.5, 2.5, -1.005, 1e-5, 123456789, 1e21, 0.0001, HUGE_VAL };
    char small[5];

    for (f = 0; f < COUNT(whole); f++, puts(""))
        for (n = 0; n < COUNT(wholes); n++, putchar('|'))
            printf(whole[f], wholes[n]);
    for (f = 0; f < COUNT(real); f++, puts(""))
        for (n = 0; n < COUNT(reals); n++, putchar('|'))
            say(real[f], reals[n]);
    printf("%*d|%-*.*s|%c|%%|%lld|%Lf|%ld\n", 4, 1, 6, 2, "abc", 'x', -1LL << 40, 1.5L, 9L);
    printf("%d %d %d %d %d %d %d %g %g %g %g %g %g %g %g %g %g %d\n", 1, 2, 3, 4, 5, 6, 7, 1., 2.,
        3., 4., 5., 6., 7., 8., 9., 10., 8);
    n = snprintf(small, sizeof small, "%s-%d", "abc", 123);
    printf("%d %s\n", n, small);
}

static void scanning(void)
{
    const char *texts[] = { "12 0x1F 2.5e1 word, ab]c", "-3 077 .5 w,z", "7 x", "", "  " };
    const char *numbers[] = { "0x1fz", " -012", "0x", "+", "1e+", "-.5e-2x", "99999999999999999999" };
    char *end;
    int n;

    for (n = 0; n < COUNT(texts); n++) {
        char word[16] = "", set[16] = "";
        int a = 0, b = 0, used = 0;
        float c = 0;
        int got = sscanf(texts[n], "%d %i %f %3s%*[^,], %[]a-b]%n", &a, &b, &c, word, set, &used);

        printf("%d: %d %d %g %s %s %d\n", got, a, b, c, word, set, used);
    }
    for (n = 0; n < COUNT(numbers); n++) {
        long long whole = (errno = 0, strtoll(numbers[n], &end, 0));

        printf("%lld [%s] %d", whole, end, errno == ERANGE);
        printf(" %g\n", n > 0 ? atof(numbers[n]) : 0);
    }
}

static int ascending(const void *a, const void *b)
{
    return *(const int *)a - *(const int *)b;
}

static void strings(void)
{
    char text[32] = ",,one, two,three", *part, *block = calloc(3, 2);
    int values[] = { 5, -1, 9, 5, 0, 7, 3 }, n;

    printf("%s %s %s %d\n", strchr(text, 't'), strrchr(text, 't'), strstr(text, "e,"),
        (int)strcspn(text, "w"));
    for (part = strtok(text, ", "); part; part = strtok(NULL, ", "))
        printf("<%s %d>", part, strcmp(part, "three") < 0);
    strncat(strcat(strncpy(block, "ab", 6), "c"), "defg", 2);
    block = realloc(block, 5000);
    printf(" %s %d\n", block, strncmp(block, "abcx", 3));
    free(block);
    qsort(values, COUNT(values), sizeof *values, ascending);
    for (n = 0; n < COUNT(values); n++)
        printf("%d ", values[n]);
    n = 7;
    printf("%d\n", (int)((int *)bsearch(&n, values, COUNT(values), sizeof n, ascending) - values));
    for (n = -1; n < 130; n++)
        printf("%x", !!isalpha(n) | !!isspace(n) << 1 | !!ispunct(n) << 2 | (toupper(n) != n) << 3);
    puts("");
}

static void files(void)
{
    FILE *file = fopen("data.txt", "r");
    char line[16];
    int a, b, n = fscanf(file, "P6\n%d %d", &a, &b);

    printf("%d %d %d at %ld\n", n, a, b, ftell(file));
    ungetc(fgetc(file), file);
    while (fgets(line, 5, file))
        printf("[%s]", line);
    printf(" %d", !!feof(file));
    fseek(file, -3, SEEK_END);
    n = fread(line, 2, 4, file);
    fclose(file);
    printf(" %d %d\n", n, !fopen("absent", "r"));

    file = fopen("made.txt", "w+");
    fprintf(file, "%d apples", 3);
    rewind(file);
    puts(fgets(line, sizeof line, file));
}

static void arithmetic(void)
{
    volatile double x = 0.7;
    volatile long long big = 0x123456789ABCLL;

    printf("%.12f %.12f %.12f %.12f\n", sin(x), cos(x), atan2(x, -2), pow(x, 2.5));
    printf("%.12f %.12f %.12f %g %g %.5f\n", sqrt(x), exp(x), log10(x), floor(-x), fmod(5, x), tanf(x));
    printf("%lld %lld %d\n", big / 1000003, big % -77, __builtin_popcountll(big));
}

/* Every short length at every alignment and overlap. The sums cover the bytes around each call too. */
static void bytes(void)
{
    static unsigned char a[160], b[160];
    unsigned sums[4] = { 0 };
    int call, count, to, from, n, result;

    for (call = 0; call < 4; call++) for (count = 0; count < 70; count++)
        for (to = 8; to < 17; to++) for (from = 8; from < 17; from++) {
            for (n = 0; n < 96; n++) a[n] = 7 * n + count, b[n] = 255 - 3 * n;
            if (call == 0) result = memcpy(a + to, b + from, count) == a + to;
            else if (call == 1) result = memmove(a + to, a + from, count) == a + to;
            else if (call == 2) result = memset(a + to, 0x17B + from, count) == a + to;
            else {
                for (n = 0; n < count; n++) b[from + n] = a[to + n];
                b[from + (9 * to + from) % (count + 2)] += 100;
                result = memcmp(a + to, b + from, count);
                result = (result > 0) - (result < 0);
            }
            for (n = 0; n < 96; n++) sums[call] = 31 * sums[call] + a[n] + result;
        }
    printf("%x %x %x %x\n", sums[0], sums[1], sums[2], sums[3]);
}

static jmp_buf place;

static void farewell(void)
{
    puts("farewell");
}

int main(int argc, char **argv)
{
    atexit(farewell);
    printf("%d [%s]\n", argc, argv[1]);
    printing();
    scanning();
    strings();
    bytes();
    files();
    arithmetic();
    if (!setjmp(place))
        longjmp(place, 1);
    return 42;
}

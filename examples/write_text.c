/*
 * Writes a line of text to the start of a 3.3 V chip, through libflashgang:
 *
 *     cc write_text.c $(pkg-config --cflags --libs flashgang) -o write_text
 *     ./write_text /dev/spidev0.0 hello
 */
#include <flashgang.h>
#include <stdio.h>
#include <string.h>

int main(int argc, char **argv)
{
    struct flashgang_error error;
    struct flashgang *flash;
    bool ok;

    if (argc != 3) {
        fputs("Usage: write_text SPIDEV TEXT\n", stderr);
        return 2;
    }
    flash = flashgang_open(argv[1], 10000000, 3300, NULL, &error);
    ok = flash && flashgang_write(flash, 0, argv[2], strlen(argv[2]), &error);
    if (ok)
        printf("Written to the %s, and read back\n", flashgang_part(flash));
    else
        fprintf(stderr, "%s: %s\n", error.reason, error.message);
    flashgang_close(flash);
    return !ok;
}

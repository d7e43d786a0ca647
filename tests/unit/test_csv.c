#include "check.h"
#include "serials/csv_list.h"

static char joined[200];

#define READ(text, ...) read_list(text, &(struct import_serials_request){.name = "sn", __VA_ARGS__})

static bool read_list(const char *text, const struct import_serials_request *options)
{
    __attribute__((cleanup(serial_list_free))) struct serial_list list = {0};
    bool ok = serial_list_read((const uint8_t *)text, strlen(text), options, &list, &error);

    joined[0] = '\0';
    LIST_EACH(cell, &list.cells)
        snprintf(joined + strlen(joined), sizeof(joined) - strlen(joined), "%s|", cell->text);
    return ok;
}

TEST(every_way_of_saving_a_list_gives_the_same_serials)
{
    static const char *const files[] = {
        "007\n4711-08\n0x1\n",
        "\xEF\xBB\xBFSerial\r\n007\r\n4711-08\r\n0x1",
        "Nummer\n 007 \n\n4711-08\n0x1\n\n\x1A",
        "Batch 7 of May;;\n;;\nNo.;Serial No.;Price\n1;007;1,5\n2;4711-08;2,5\n;;\n3;0x1;\n",
        "sep=,\n\"a,b\",\"S/N\"\n\"x \"\"y\"\"\",\"007\"\n\"two\nlines\",4711-08\n,0x1\n",
        "\t=\"007\"\t\n\t4711-08\t\n\t0x1\t\n",
        "Gr\366\337e;SN\n\xE4;007\n1;4711-08\n2;0x1\n",
    };

    for (size_t i = 0; i < FG_COUNT(files); i++) {
        check_context("file %zu", i);
        CHECK_OK(READ(files[i]));
        CHECK_TEXT(joined, "007|4711-08|0x1|");
    }
}

TEST(a_list_that_is_damaged_or_in_doubt_is_refused_by_line)
{
    static const char *const rows[][2] = {
        {"A1\nA2\n\nA1\n", "line 4: A1 is a duplicate of line 1"},
        {"serial\n1.23E+11\n", "line 2: 1.23E+11 is damaged"},
        {"no;serial\n1;1,23E+11\n", "line 2: 1,23E+11 is damaged"},
        {"A1\n#REF!\nA2\n", "line 2: #REF! is a spreadsheet's error"},
        {"A1\nA2\nA3\nTotal 3\n", "line 4: \"Total 3\" looks like a note"},
        {"```\nA1\nA2\nA3\n```\n", "line 5: \"```\" looks like a note"},
        {"NUMBER\n1\n22\n", "line 1: \"NUMBER\" may be a heading"},
        {"Lot42\nA001\nA002\n", "line 1: \"Lot42\" may be a heading"},
        {"1,A1\n2,A2\n", "several columns"},
        {"serial,mac\nA1,02\n", "several columns"},
        {"no,serial\n1,A1\n2,\n", "line 3: the row has no serial"},
        {"\"A1\nA2\n", "line 1: a quote is never closed"},
        {"serial\nM\xDC-1\n", "line 2: the serial is not UTF-8"},
        {"serial\n", "no serials"},
        {"PK\3\4", "workbook"},
    };

    for (size_t i = 0; i < FG_COUNT(rows); i++)
        CHECK_FAILS(READ(rows[i][0]), FG_INVALID_ARGUMENT, rows[i][1]);
}

TEST(options_settle_the_column_the_heading_and_the_charset)
{
    CHECK_OK(READ("1,A1\n2,A2\n", .column = "2"));
    CHECK_TEXT(joined, "A1|A2|");
    CHECK_OK(READ("serial,code\nA1,B1\n", .column = "Code"));
    CHECK_TEXT(joined, "B1|");
    CHECK_OK(READ("Lot42\nA001\nA002\n", .has_skip_rows = true));
    CHECK_TEXT(joined, "Lot42|A001|A002|");
    CHECK_OK(READ("Lot42\nA001\nA002\n", .has_skip_rows = true, .skip_rows = 1));
    CHECK_TEXT(joined, "A001|A002|");
    CHECK_OK(READ("M\xDC-1\n", .charset = "CP1252"));
    CHECK_TEXT(joined, "M\xC3\x9C-1|");
}

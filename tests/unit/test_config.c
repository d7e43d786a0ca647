#include "check.h"
#include "config/config.h"

#define AUTO_CONFIG __attribute__((cleanup(config_free))) struct config

TEST(a_configuration_gives_its_sockets_and_defaults)
{
    AUTO_CONFIG config;
    const struct socket_config *sockets;
    FG_AUTO_FREE char *listen = NULL;

    CHECK_OK(config_parse("; a bench\n[socket a1]\n  SPIDEV = /dev/spidev0.0 ; as given\n"
                          "clock_hz = 30 MHz # fast\nvoltage = 1,8V\ntags = \"left, dut\"\n"
                          "wp_gpio = gpiochip0:5\n\n[socket s1]\nsimulate = at25dl161\n",
                          "/etc/bench", &config, &error));
    sockets = config.sockets.items;
    CHECK_TEXT(listen = address_format(&config.listen), "127.0.0.1:8420");
    CHECK_TEXT(config.state_dir, "/etc/bench/state");
    CHECK_TEXT(sockets[0].spidev, "/dev/spidev0.0");
    CHECK(sockets[0].clock_hz == 30000000 && sockets[0].supply_mv == 1800);
    CHECK(sockets[0].tags.count == 2 && sockets[0].lines[LINE_WP].active_low);
    CHECK(!strcmp(sockets[1].simulate, "AT25DL161") && sockets[1].supply_mv == 1800);
}

TEST(a_bad_configuration_is_refused_by_line)
{
    static const char *const rows[][2] = {
        {"", "no [socket NAME]"},
        {"listen = x\n", "line 1: listen stands before any [section]"},
        {"[daemon]\nlisten = 8420\n", "line 2: listen: \"8420\" is not an address"},
        {"[daemon]\nport = 1\n", "line 2: unknown key \"port\""},
        {"[daemon]\n[daemon]\n", "line 2: [daemon] is given twice"},
        {"[sockets]\n", "line 1: unknown section"},
        {"[socket a1\n", "line 1: a section's name must end"},
        {"[socket]\n", "line 1: a socket needs a name"},
        {"[socket ../x]\n", "cannot name a socket"},
        {"\n[socket a1]\n", "line 2: socket a1: it needs either spidev or simulate"},
        {"[socket a1]\nspidev\n", "line 2: expected KEY = VALUE"},
        {"[socket a1]\nspidev =\n", "line 2: spidev has no value"},
        {"[socket a1]\nlanes = 1\nlanes = 2\n", "line 3: lanes is given twice"},
        {"[socket a1]\nlanes = 3\n", "line 2: lanes:"},
        {"[socket a1]\nclock_hz = 30\n", "line 2: clock_hz:"},
        {"[socket a1]\nvoltage = 33\n", "line 2: voltage:"},
        {"[socket a1]\nsimulate = Z80\n", "these can: AT25DF021"},
        {"[socket a1]\nspidev = x\n[socket a1]\n", "line 3: socket a1 is also on line 1"},
        {"[socket a1]\nspidev = x\n[socket a2]\nspidev = x\n", "both need a cs_gpio"},
        {"[socket a1]\nbroadcast = off\n", "line 2: broadcast: \"off\" is not yes or no"},
        {"[socket a]\nspidev = x\nstart_gpio = 0:1\n[socket b]\nspidev = y\npresent_gpio = 0:1\n",
         "is also the start_gpio"},
        {"[socket a]\nspidev = x\nstart_gpio = 0:1\n[socket b]\nspidev = y\nstart_gpio = 0:1 "
         "active-high\n",
         "the same active level"},
        {"[socket a1]\nspidev = x\nlanes = 4\nwp_gpio = 0:1\n", "carry data"},
        {"[socket a1]\nspidev = x\nwp_gpio = 0:1\npower_gpio = gpiochip0:1\n", "is also the"},
    };

    for (size_t i = 0; i < FG_COUNT(rows); i++) {
        AUTO_CONFIG config;

        CHECK_FAILS(config_parse(rows[i][0], ".", &config, &error), FG_INVALID_ARGUMENT,
                    rows[i][1]);
    }
}

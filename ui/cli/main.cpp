#include "ui/cli/command_line.hpp"

int main(int argc, char** argv) {
    return dewline::run_command_line(argc, argv);
}

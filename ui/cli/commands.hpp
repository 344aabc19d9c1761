#pragma once

#include <string>
#include <vector>

// The commands, with their options as they were typed. Each returns its exit status, and throws
// InputError for bad input.
namespace dewline::cli {

struct Options {
    std::string rig;
    std::string database;
    std::string matrix;
    std::string table;
    std::string output;
    std::string units;
    std::string listen;
    bool json = false;

    bool automatic = false;
    std::string speed;
    std::string seed;
    std::string truth;
    std::vector<std::string> faults;

    bool with_rejected = false;
    std::string channel;
    std::string from;
    std::string to;

    std::string type;
    std::string emf;
    std::string cold_junction;
};

int run(const Options& options);
int view(const Options& options);
int make_safe(const Options& options);
int check(const Options& options);
int reduce(const Options& options);
int thermocouple(const Options& options);
int export_database(const Options& options);
int history(const Options& options);
int events(const Options& options);

}  // namespace dewline::cli

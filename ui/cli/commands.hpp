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

    std::string fluid;
    std::vector<std::string> fluids;
    std::vector<std::string> models;
    std::vector<std::string> properties;
    std::string name;
    std::string diameter;
    std::string length = "1m";
    std::string mass_flux;
    std::string quality;
    std::string pressure;
    std::string t_sat;
    std::string temperature;
    std::string delta_t;
    std::string heat_flux;
    bool blend_correction = false;
    bool refprop = false;
    std::string fraction;
    std::string superheat;
    std::string enhancement;
    std::string mixing;
    std::size_t steps = 100;

    std::string x;
    std::string y;
    std::size_t degree = 0;
    std::string against;
    std::string range;
};

int run(const Options& options);
int view(const Options& options);
int make_safe(const Options& options);
int check(const Options& options);
int reduce(const Options& options);
int balance(const Options& options);
int fit(const Options& options);
int thermocouple(const Options& options);
int export_database(const Options& options);
int history(const Options& options);
int events(const Options& options);
int report(const Options& options);
int list_fluids(const Options& options);
int show_fluid(const Options& options);
int add_fluid(const Options& options);
int list_models(const Options& options);
int predict(const Options& options);
int compare(const Options& options);
int march(const Options& options);
int rank(const Options& options);

}  // namespace dewline::cli

#pragma once

#include <cstdint>
#include <string>
#include <vector>

// The commands, with their options as they were typed. Each returns its exit status, and throws
// InputError for bad input.
namespace dewline::cli {

struct CalibrateOptions {
    std::vector<std::string> channels;
    std::vector<std::string> plateaus;
    std::string reference;
    std::string reference_uncertainty;
    std::string steady;
    std::string by;
    std::string valid_until;
    std::size_t degree = 1;
    bool zero = false;
};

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

    std::string encoding;
    std::string sheet;
    std::string decimal;
    std::string dates;
    std::vector<std::string> column_units;
    std::vector<std::string> maps;
    std::string window;
    std::string recording;

    CalibrateOptions calibration;
    std::string reason;
    std::int64_t revision = 0;
    bool dry_run = false;

    std::string certificate;
    std::string key;
    std::string token_file;
    std::string stop_folder;
    std::vector<std::string> hosts;
    std::vector<std::string> words;

    std::string duration;
    bool keep_order = false;
    std::string input_before;
    std::string closed_loop;
    std::string dead_time;
};

int run(const Options& options);
int view(const Options& options);
int make_safe(const Options& options);
int ctl(const Options& options);

int init(const Options& options);
int devices(const Options& options);
int inspect(const Options& options);
int import(const Options& options);
int calibrate(const Options& options);
int tune(const Options& options);
int rereduce(const Options& options);

int check(const Options& options);
int reduce(const Options& options);
int balance(const Options& options);
int fit(const Options& options);
int thermocouple(const Options& options);
int export_database(const Options& options);
int backup(const Options& options);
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

#pragma once

#include <future>

#include "control/commission/identify.hpp"
#include "control/commission/step_test.hpp"
#include "control/commission/tour.hpp"
#include "control/loop/doctor.hpp"
#include "control/safety/supervisor.hpp"

namespace dewline {

enum class Learning : std::uint8_t {
    idle,
    settling,
    stepping,
    fitting,
    moving,
    probing,
    finished,
    stopped
};
inline constexpr Names<Learning, 8> learning_names{
    {"idle", "settling", "stepping", "fitting", "moving", "probing", "finished", "stopped"}};

struct CommissionStatus {
    Learning stage = Learning::idle;
    /// The outputs and the places that are behind it, and all of them.
    std::size_t done = 0;
    std::size_t total = 0;
    /// What it is doing, or why it stopped. Shared, so that copying allocates nothing.
    std::shared_ptr<const std::string> message;
    /// The loop whose output is being tested.
    std::optional<std::size_t> loop;
    /// What has been learnt so far.
    std::shared_ptr<const PlantModel> model;

    [[nodiscard]] bool running() const {
        return stage != Learning::idle && stage != Learning::finished && stage != Learning::stopped;
    }
};

/// Learns a rig, in its scan. It steps each output in turn, and then, under predictive control,
/// visits the matrix's range to measure the steady states and the gains there. The fits run on
/// another thread. At its end, or if it cannot go on, it makes the rig safe.
class Commissioner {
public:
    Commissioner(const Rig& rig, SignalTable& table, Loops& loops, Supervisor& supervisor,
                 Report report);

    /// It goes on from an unfinished model, if there is one. `matrix` may be null.
    Refusal start(const Matrix* matrix);
    /// Leaves the outputs where they are.
    void stop(const std::string& why);

    /// Before the loops. `flags` are the rig's.
    void update(Flags flags);

    /// A fit is under way, for which virtual time should wait.
    [[nodiscard]] bool thinking() const;
    [[nodiscard]] const CommissionStatus& status() const { return status_; }

private:
    void enter(Learning stage, const std::string& message);
    void give_up(const std::string& why);
    void publish();
    void hold_outputs();
    [[nodiscard]] bool sound();
    void settle();
    void next_test();
    void step(Flags flags);
    void take_fit();
    void begin_tour();
    void next_place();
    void set_off(const std::string& words);
    void aim_at(const Targets& targets);
    void move();
    void leave_place(const std::string& why);
    [[nodiscard]] std::optional<SignalId> off_target() const;
    [[nodiscard]] std::optional<SignalId> near_a_limit() const;
    void probe();
    void finish();
    [[nodiscard]] PlantModel::Station station_from(const StepRecord& record, double since) const;
    [[nodiscard]] Targets targets_at(const PlantModel::Station& station) const;
    [[nodiscard]] std::string describe(const Targets& targets) const;

    const Rig* rig_;
    SignalTable* table_;
    Loops* loops_;
    Supervisor* supervisor_;
    Report report_;
    CommissionStatus status_;
    Doctor doctor_;

    PlantModel model_;
    std::optional<InterlockLimits> limits_;
    std::optional<StepMeans> means_;
    double dt_ = 0;
    /// What the outputs are to be while the loops are in manual.
    std::vector<double> commands_;
    PlantModel::Station rest_;
    Flags flags_at_rest_ = 0;
    std::optional<StepRecord> record_;
    std::optional<StepTest> test_;
    std::size_t tested_ = 0;
    std::size_t repeats_ = 0;
    std::future<std::pair<PlantModel, Evidence>> fit_;

    std::vector<Targets> places_;
    /// Where it is going, which may be on the way to the first of the places.
    Targets going_to_;
    Targets last_reached_;
    std::size_t missed_in_a_row_ = 0;
    bool returning_ = false;
    PlantModel::Station arrived_;
    std::vector<double> states_;
    Seconds in_stage_{};
    Seconds calm_for_{};
    Seconds unsound_for_{};
};

}  // namespace dewline

// Runs in the QEMU guest, and works the cards from outside Dewline.
//   comedi_poke DEVICE CHANNEL CODE   writes an analog output
//   comedi_poke DEVICE CHANNEL        prints the input that is looped back from that output
//   comedi_poke                       prints the parallel port's pins, past the driver's lock
#include <cstdio>
#include <string>

#include <comedilib.h>
#include <sys/io.h>

int main(int argc, char** argv) {
    constexpr unsigned short parallel_port = 0x378;
    if (argc < 3)
        return ioperm(parallel_port, 1, 1) == 0 && std::printf("%d\n", inb(parallel_port)) > 0 ? 0
                                                                                               : 1;
    comedi_t* card = comedi_open(argv[1]);
    if (card == nullptr) return 1;
    const auto channel = static_cast<unsigned>(std::stoul(argv[2]));
    lsampl_t code = argc > 3 ? static_cast<lsampl_t>(std::stoul(argv[3])) : 0;
    const int result = argc > 3 ? comedi_data_write(card, 1, channel, 0, AREF_GROUND, code)
                                : comedi_data_read(card, 0, channel, 0, AREF_GROUND, &code);
    if (argc == 3) std::printf("%u\n", code);
    comedi_close(card);
    return result < 0 ? 1 : 0;
}

// Clocks ramp.v. A clock made here simulates several times faster than one made with delays.

#include "Vramp.h"

int main() {
    Vramp bench;
    while (!Verilated::gotFinish()) {
        bench.clk = !bench.clk;
        bench.eval();
    }
}

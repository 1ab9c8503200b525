// Multiplies the first `steps` numbers of a motion by the float in `mode`.

FUNCTION void run() {
    uint index = 256u * group + thread;
    if (index < steps) {
        motion[index] = word(real(motion[index]) * real(mode));
    }
}

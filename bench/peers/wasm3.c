/* wasm3, on the modules that mod.rs assembles from kernels.wat and sensors.wat. */
#include "peer.h"

#include "kernels.wasm.h"
#ifndef FLASH_ONLY
#include "sensors.wasm.h"
#endif

#include <m3_api_defs.h>
#include <m3_env.h>

static m3ApiRawFunction(add) {
    m3ApiReturnType(int32_t) m3ApiGetArg(int32_t, a) m3ApiGetArg(int32_t, b)
    (void)runtime;
    (void)_mem;
    m3ApiReturn(a + b)
}

static IM3Module load(const char *bytes, uint32_t len) {
    IM3Environment environment = m3_NewEnvironment();
    IM3Runtime runtime = m3_NewRuntime(environment, 8192, NULL);
    IM3Module module;
    bool failed = m3_ParseModule(environment, &module, (const uint8_t *)bytes, len) || m3_LoadModule(runtime, module);
    return failed ? NULL : module;
}

/* wasm3 translates a function at its first call, which counts as loading. So this calls it twice,
 * each time with the globals at zero, as all of them start. */
static int call(IM3Module module, const char *name) {
    IM3Function function;
    if (m3_FindFunction(&function, module->runtime, name) || m3_Call(function)) return -1;
#ifndef FLASH_ONLY
    enum { STATE = 1536, STATE_BYTES = 64 };
    for (uint32_t i = 0; i < module->numGlobals; i++) module->globals[i].intValue = 0;
    memset(m3MemData(module->runtime->memory.mallocated) + STATE, 0, STATE_BYTES);
#endif
    bench_start();
    return m3_Call(function) ? -1 : *(int32_t *)module->runtime->stack;
}

int main(void) {
    IM3Module kernels = load(kernels_wasm, sizeof kernels_wasm - 1);
    bool failed = !kernels || m3_LinkRawFunction(kernels, "env", "add", "i(ii)", add);
#ifdef FLASH_ONLY
    return failed || call(kernels, "f");
#else
    IM3Module sensors = load(sensors_wasm, sizeof sensors_wasm - 1);
    CHECK(!failed && sensors);
    fill_inputs();
    uint8_t *memory = m3MemData(sensors->runtime->memory.mallocated);
    memcpy(memory, samples, sizeof samples);
    memcpy(memory + sizeof samples, received, sizeof received);
    IM3Function found;
#define MEASURE(name, answer) \
    peer_finish(#name, call(m3_FindFunction(&found, kernels->runtime, #name) ? sensors : kernels, #name), answer);
    WORKLOADS(MEASURE)
    return 0;
#endif
}

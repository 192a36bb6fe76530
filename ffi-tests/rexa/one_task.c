/* Checkpoints, ensembles and profiles in a build without tasks and exceptions.
 * boards: host
 * features: rexa-core
 */
#include "support/nor.h"
#include "support/realtime.h"

int main(void) {
    static node_t nodes[3];
    static nor_t nor;
    static MOTE_MEMORY(table, REXA_PROFILE_SIZE(1, 4));
    mote_storage_t storage = nor_storage(&nor);
    rexa_vm_t *vm = node_boot(&nodes[0], 1);
    CHECK_OK(rexa_profile_start(vm, table, sizeof table, REXA_PROFILE_WORDS));
    start_script(vm, ": sum 0 swap 0 do i + loop ; 100 sum .");
    CHECK_EQ(rexa_run(vm, 0, 50, NULL), MOTE_YIELDED);
    rexa_profile_entry_t entry;
    CHECK_OK(rexa_profile_entry(vm, 2, &entry));
    CHECK_STR(entry.name, "sum");
    CHECK_EQ(entry.own_steps, 49);
    CHECK_OK(rexa_save(vm, &storage));

    rexa_ensemble_t ensemble =
        REXA_ENSEMBLE_INIT(node_boot(&nodes[0], 1), node_boot(&nodes[1], 1), node_boot(&nodes[2], 1));
    CHECK_OK(rexa_restore(nodes[0].vm, &storage, NULL, 0, NULL));
    CHECK_OK(rexa_ensemble_sync(&ensemble));
    CHECK_OK(rexa_ensemble_run(&ensemble, 0, 60, NULL));
    CHECK_STR(node_printed(&nodes[0]), "4950 ");
    return 0;
}

/** An empty config: `mote_update_config_t config = MOTE_UPDATE_CONFIG_INIT;` */
#define MOTE_UPDATE_CONFIG_INIT {sizeof(mote_update_config_t), 0, 0, 0, 0, 0}

/** An empty recipe: `mote_update_recipe_t recipe = MOTE_UPDATE_RECIPE_INIT;` */
#define MOTE_UPDATE_RECIPE_INIT {sizeof(mote_update_recipe_t), 0, 0, 0, 0, 0, 0, 0, 0, 0, 0}

MOTE_STATIC_ASSERT(sizeof(mote_update_config_t) == 6 * sizeof(void *), mote_update_config_size);
MOTE_STATIC_ASSERT(sizeof(mote_update_recipe_t) == 8 + 9 * sizeof(void *), mote_update_recipe_size);
MOTE_STATIC_ASSERT(sizeof(mote_update_status_t) == 36, mote_update_status_size);

# For node-gyp and prebuildify. CMakeLists.txt describes the build, and this only starts it.
{
  "targets": [
    {
      "target_name": "corvec",
      "type": "none",
      "actions": [
        {
          "action_name": "cmake",
          "inputs": [],
          "outputs": ["<(PRODUCT_DIR)/corvec.node"],
          "action": ["node", "scripts/gyp.js", "<(PRODUCT_DIR)"],
        },
      ],
    },
  ],
}

<?xml version='1.0' encoding='utf-8'?>
<opsa-mef>
  <define-fault-tree name="safety_function">
    <label>pressure_vessel; mission time 8760 h</label>
    <define-gate name="stage1_channels">
      <label>sensors: 1oo2 is lost</label>
      <and>
        <basic-event name="stage1_unit1" />
        <basic-event name="stage1_unit2" />
      </and>
    </define-gate>
    <define-gate name="stage2_channels">
      <label>logic: 1oo2 is lost</label>
      <and>
        <basic-event name="stage2_unit1" />
        <basic-event name="stage2_unit2" />
      </and>
    </define-gate>
    <define-gate name="stage3_channels">
      <label>actuators: 1oo2 is lost</label>
      <and>
        <basic-event name="stage3_unit1" />
        <basic-event name="stage3_unit2" />
      </and>
    </define-gate>
    <define-gate name="top">
      <label>The safety function is down</label>
      <or>
        <gate name="stage1_channels" />
        <gate name="stage2_channels" />
        <gate name="stage3_channels" />
      </or>
    </define-gate>
  </define-fault-tree>
  <model-data>
    <define-basic-event name="stage1_unit1">
      <label>sensors: S2</label>
      <float value="0.07" />
    </define-basic-event>
    <define-basic-event name="stage1_unit2">
      <label>sensors: S3</label>
      <float value="0.03" />
    </define-basic-event>
    <define-basic-event name="stage2_unit1">
      <label>logic: L3</label>
      <float value="0.07" />
    </define-basic-event>
    <define-basic-event name="stage2_unit2">
      <label>logic: L3</label>
      <float value="0.07" />
    </define-basic-event>
    <define-basic-event name="stage3_unit1">
      <label>actuators: A1</label>
      <float value="0.1" />
    </define-basic-event>
    <define-basic-event name="stage3_unit2">
      <label>actuators: A4</label>
      <float value="0.02" />
    </define-basic-event>
  </model-data>
</opsa-mef>

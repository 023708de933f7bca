<?xml version='1.0' encoding='utf-8'?>
<opsa-mef>
  <define-fault-tree name="safety_function">
    <label>tank overfill; mission time 87600 h</label>
    <define-gate name="stage1_unit1">
      <label>Level sensors: LS-Fork</label>
      <or>
        <basic-event name="stage1_unit1_proof" />
        <basic-event name="stage1_unit1_never" />
      </or>
    </define-gate>
    <define-gate name="stage2_unit1">
      <label>Logic: Trip relay</label>
      <or>
        <basic-event name="stage2_unit1_proof" />
        <basic-event name="stage2_unit1_never" />
      </or>
    </define-gate>
    <define-gate name="stage3_unit1">
      <label>Inlet valves: XV-Ball</label>
      <or>
        <basic-event name="stage3_unit1_proof" />
        <basic-event name="stage3_unit1_never" />
      </or>
    </define-gate>
    <define-gate name="stage1_channels">
      <label>Level sensors: 1oo1 is lost</label>
      <gate name="stage1_unit1" />
    </define-gate>
    <define-gate name="stage2_channels">
      <label>Logic: 1oo1 is lost</label>
      <gate name="stage2_unit1" />
    </define-gate>
    <define-gate name="stage3_channels">
      <label>Inlet valves: 1oo1 is lost</label>
      <gate name="stage3_unit1" />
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
    <define-basic-event name="stage1_unit1_proof">
      <label>Level sensors: LS-Fork, hidden until a proof test</label>
      <periodic-test>
        <float value="2.66e-07" />
        <float value="0.125" />
        <float value="8760.0" />
        <float value="8760.0" />
        <system-mission-time />
      </periodic-test>
    </define-basic-event>
    <define-basic-event name="stage1_unit1_never">
      <label>Level sensors: LS-Fork, found by no test</label>
      <exponential>
        <float value="1.4000000000000013e-08" />
        <system-mission-time />
      </exponential>
    </define-basic-event>
    <define-basic-event name="stage2_unit1_proof">
      <label>Logic: Trip relay, hidden until a proof test</label>
      <periodic-test>
        <float value="1.089e-07" />
        <float value="0.125" />
        <float value="8760.0" />
        <float value="8760.0" />
        <system-mission-time />
      </periodic-test>
    </define-basic-event>
    <define-basic-event name="stage2_unit1_never">
      <label>Logic: Trip relay, found by no test</label>
      <exponential>
        <float value="1.100000000000001e-09" />
        <system-mission-time />
      </exponential>
    </define-basic-event>
    <define-basic-event name="stage3_unit1_proof">
      <label>Inlet valves: XV-Ball, hidden until a proof test</label>
      <periodic-test>
        <float value="7.544e-07" />
        <float value="0.125" />
        <float value="8760.0" />
        <float value="8760.0" />
        <system-mission-time />
      </periodic-test>
    </define-basic-event>
    <define-basic-event name="stage3_unit1_never">
      <label>Inlet valves: XV-Ball, found by no test</label>
      <exponential>
        <float value="6.559999999999997e-08" />
        <system-mission-time />
      </exponential>
    </define-basic-event>
  </model-data>
</opsa-mef>

// The node-opcua half of opcua_server.py. The first line on stdin holds the settings and the state to come up with,
// and each later one a change. Each is answered on stdout with one line: null, or what went wrong.
"use strict";
console.log = console.error; // node-opcua logs to stdout.
const { X509Certificate } = require("node:crypto");
const fs = require("node:fs");
const readline = require("node:readline");
const ua = require("node-opcua");

const REFRESH = ["ns=0;i=3875", "ns=0;i=12912"];
const PER_FOLDER = 100; // Adding a child takes time in proportion to the children that a folder has.
const variables = new Map();
const alarms = new Map();
let server, space, namespace, folder;

function named(table, name) {
  if (table[name] === undefined) throw new Error(`OPC UA has no ${name}`);
  return table[name];
}

function setValue(name, { type, value, quality }) {
  const status = named(ua.StatusCodes, quality);
  if (!variables.has(name)) {
    if (variables.size % PER_FOLDER === 0) folder = namespace.addFolder("ObjectsFolder", `Values${variables.size}`);
    const names = { nodeId: new ua.NodeId(ua.NodeIdType.STRING, name, 1), browseName: { name, namespaceIndex: 1 } };
    variables.set(name, namespace.addVariable({ ...names, organizedBy: folder, dataType: type }));
  }
  variables.get(name).setValueFromSource({ dataType: type, value: type === "Double" ? Number(value) : value }, status);
}

function addAlarm(name) {
  const [, sourceName, conditionName] = name.match(/^(.+)\/(.+)$/) ?? [];
  if (!sourceName) throw new Error(`${name} is not SOURCE/CONDITION`);
  const top = space.rootFolder.objects.server;
  const nodeId = `s=source:${sourceName}`;
  const source =
    namespace.findNode(`ns=1;${nodeId}`) ??
    namespace.addObject({ nodeId, browseName: sourceName, eventSourceOf: top });
  const alarm = namespace.instantiateAlarmCondition("AlarmConditionType", {
    nodeId: `s=alarm:${name}`,
    browseName: conditionName,
    conditionName,
    componentOf: source,
    conditionSource: source,
    inputNode: ua.NodeId.nullNodeId,
    optionals: ["SuppressedState", "ShelvingState", "OutOfServiceState"],
  });
  // node-opcua puts the source's namespace index before its name.
  alarm.setSourceName(sourceName);
  alarm.currentBranch().setAckedState(true);
  alarms.set(name, alarm);
  return alarm;
}

function setAlarm(name, wanted) {
  const quality = named(ua.StatusCodes, wanted.quality);
  const alarm = alarms.get(name) ?? addAlarm(name);
  const branch = alarm.currentBranch();
  // Part 9, 5.5.2: a disabled condition raises no events.
  if (!wanted.enabled && !alarm.getEnabledState()) return;
  branch.setEnabledState(true);
  branch.setActiveState(wanted.active);
  branch.setSuppressedState(wanted.suppressed);
  // The branch's own setter throws: node-opcua does not set this optional state up.
  alarm.outOfServiceState.id.setValueFromSource({ dataType: "Boolean", value: wanted.out_of_service });
  const text = wanted.out_of_service ? "Out of Service" : "In Service";
  alarm.outOfServiceState.setValueFromSource({ dataType: "LocalizedText", value: { text } });
  alarm.shelvingState.setState(wanted.shelved ? "OneShotShelved" : "Unshelved");
  const hidden = wanted.suppressed || wanted.shelved || wanted.out_of_service;
  alarm.suppressedOrShelved.setValueFromSource({ dataType: "Boolean", value: hidden });
  if (wanted.enabled) {
    alarm.raiseNewCondition({ message: name, severity: wanted.severity, quality, retain: wanted.active || hidden });
  } else {
    branch.setTime(new Date());
    alarm.setEnabledState(false);
  }
}

function apply({ values = {}, alarms = {}, state }) {
  for (const [name, wanted] of Object.entries(values)) setValue(name, wanted);
  for (const [name, wanted] of Object.entries(alarms)) setAlarm(name, wanted);
  if (state) server.setServerState(named(ua.ServerState, state));
}

async function trusting(name) {
  const manager = new ua.OPCUACertificateManager({ rootFolder: name, automaticallyAcceptUnknownCertificate: false });
  await manager.initialize();
  await manager.trustCertificate(new X509Certificate(fs.readFileSync(`${name}.pem`)).raw);
  return manager;
}

function countWrites(request) {
  const calls = (request.methodsToCall ?? []).filter((call) => !REFRESH.includes(call.methodId.toString()));
  const count = request instanceof ua.WriteRequest ? 1 : calls.length;
  // In a file, so that the count outlives a kill.
  if (count) fs.appendFileSync("writes", ".".repeat(count));
}

async function start({ settings, ...wanted }) {
  const { secure } = settings;
  const serverCertificateManager = await trusting("client");
  fs.copyFileSync("server.key.pem", serverCertificateManager.privateKey);
  server = new ua.OPCUAServer({
    host: "127.0.0.1",
    hostname: "127.0.0.1",
    port: settings.port,
    registerServerMethod: ua.RegisterServerMethod.HIDDEN,
    serverInfo: { applicationUri: settings.uri },
    certificateFile: "server.pem",
    serverCertificateManager,
    userCertificateManager: await trusting("user"),
    securityPolicies: (secure ? ["Basic256Sha256", "Aes256_Sha256_RsaPss"] : ["None"]).map((n) => ua.SecurityPolicy[n]),
    securityModes: (secure ? ["Sign", "SignAndEncrypt"] : ["None"]).map((name) => ua.MessageSecurityMode[name]),
    allowAnonymous: !secure,
    userManager: { isValidUser: (user, password) => user === settings.user && password === settings.password },
    serverCapabilities: { maxSessions: 100, operationLimits: { maxNodesPerRead: settings.max_nodes_per_read } },
  });
  await server.initialize();
  space = server.engine.addressSpace;
  namespace = space.getOwnNamespace();
  space.installAlarmsAndConditionsService();
  const refuse = (_inputs, _context, done) => done(null, { statusCode: ua.StatusCodes.BadNotImplemented });
  if (settings.refuse_refresh) for (const id of REFRESH) space.findNode(id).bindMethod(refuse);
  server.on("request", countWrites);
  apply(wanted);
  await server.start();
  apply({ state: wanted.state });
}

const lines = readline.createInterface({ input: process.stdin });
lines.on("close", () => process.exit());
lines.on("line", async (line) => {
  let problem = null;
  try {
    await (server ? apply : start)(JSON.parse(line));
  } catch (error) {
    problem = error.stack;
  }
  process.stdout.write(`${JSON.stringify(problem)}\n`);
});

"""Each function holds the scenario's conversation with one client or framework, and returns the answer."""

import asyncio
import json
from collections.abc import Callable
from typing import Any

from trip import CLAUDE, GEMINI, GPT, HISTORY, MAX_TOKENS, MOCK, NOVA, PARAMETERS, QUESTION, SESSION, SYSTEM, TEMPERATURE, TOOL, TURNS, USER

CLIENTS = {"openai_chat", "openai_responses", "anthropic", "anthropic_stream", "gemini", "bedrock", "litellm", "portkey", "azure"}
SETTINGS = {"temperature": TEMPERATURE, "max_tokens": MAX_TOKENS}
# For the tracers that are handed to the app, and do not patch it.
on_client: Callable[[Any], Any] | None = None
callbacks: list = []


def chat_loop(create: Callable, tool: Callable) -> str:
    messages = [{"role": "system", "content": SYSTEM}, *TURNS]
    tools = [{"type": "function", "function": {**TOOL, "parameters": PARAMETERS}}]
    while (reply := create(model=GPT, messages=list(messages), tools=tools, **SETTINGS).choices[0].message).tool_calls:
        messages.append(reply.as_dict() if hasattr(reply, "as_dict") else reply.model_dump(exclude_none=True))
        messages += [{"role": "tool", "tool_call_id": c.id, "content": tool(**json.loads(c.function.arguments))} for c in reply.tool_calls]
    return reply.content


def openai_chat(tool: Callable) -> str:
    from openai import OpenAI

    client = OpenAI()
    if on_client:
        on_client(client)
    return chat_loop(client.chat.completions.create, tool)


def litellm(tool: Callable) -> str:
    import litellm

    return chat_loop(litellm.completion, tool)


def portkey(tool: Callable) -> str:
    from portkey_ai import Portkey

    return chat_loop(Portkey(api_key="dummy", base_url=MOCK + "/v1", provider="openai").chat.completions.create, tool)


def azure(tool: Callable) -> str:
    from azure.ai.inference import ChatCompletionsClient
    from azure.core.credentials import AzureKeyCredential

    return chat_loop(ChatCompletionsClient(MOCK + "/v1", AzureKeyCredential("dummy")).complete, tool)


def openai_responses(tool: Callable) -> str:
    from openai import OpenAI

    items = list(TURNS)
    while True:
        reply = OpenAI().responses.create(model=GPT, instructions=SYSTEM, input=list(items), temperature=TEMPERATURE,
                                          max_output_tokens=MAX_TOKENS, tools=[{"type": "function", **TOOL, "parameters": PARAMETERS}])
        if reply.output_text:
            return reply.output_text
        items += [call.model_dump(exclude_none=True) for call in reply.output]
        items += [{"type": "function_call_output", "call_id": c.call_id, "output": tool(**json.loads(c.arguments))} for c in reply.output]


def anthropic(tool: Callable, stream: bool = False) -> str:
    from anthropic import Anthropic

    client, messages = Anthropic(), list(TURNS)
    while True:
        request = {"model": CLAUDE, "system": SYSTEM, "messages": list(messages), "tools": [{**TOOL, "input_schema": PARAMETERS}]}
        if stream:
            with client.messages.stream(**request, max_tokens=MAX_TOKENS) as events:
                list(events)
                reply = events.get_final_message()
        else:
            reply = client.messages.create(**request, max_tokens=MAX_TOKENS)
        if reply.stop_reason != "tool_use":
            return reply.content[0].text
        calls = [{"type": "tool_use", "id": call.id, "name": call.name, "input": call.input} for call in reply.content]
        results = [{"type": "tool_result", "tool_use_id": call.id, "content": tool(**call.input)} for call in reply.content]
        messages += [{"role": "assistant", "content": calls}, {"role": "user", "content": results}]


def anthropic_stream(tool: Callable) -> str:
    return anthropic(tool, stream=True)


def gemini_turns() -> list:
    from google.genai.types import Content, Part

    return [Content(role=turn["role"].replace("assistant", "model"), parts=[Part(text=turn["content"])]) for turn in TURNS]


def gemini(tool: Callable) -> str:
    from google.genai import Client, types

    client, contents = Client(), gemini_turns()
    tools = [types.Tool(function_declarations=[types.FunctionDeclaration(**TOOL, parameters=PARAMETERS)])]
    config = types.GenerateContentConfig(system_instruction=SYSTEM, temperature=TEMPERATURE, max_output_tokens=MAX_TOKENS, tools=tools)
    while (reply := client.models.generate_content(model=GEMINI, contents=list(contents), config=config)).function_calls:
        results = [types.Part.from_function_response(name=c.name, response={"result": tool(**c.args)}) for c in reply.function_calls]
        contents += [reply.candidates[0].content, types.Content(role="user", parts=results)]
    return reply.text


def bedrock_turns() -> list:
    return [{"role": turn["role"], "content": [{"text": turn["content"]}]} for turn in TURNS]


def bedrock(tool: Callable) -> str:
    import boto3

    client, messages = boto3.client("bedrock-runtime"), bedrock_turns()
    while True:
        reply = client.converse(modelId=NOVA, system=[{"text": SYSTEM}], messages=list(messages),
                                inferenceConfig={"temperature": TEMPERATURE, "maxTokens": MAX_TOKENS},
                                toolConfig={"tools": [{"toolSpec": {**TOOL, "inputSchema": {"json": PARAMETERS}}}]})
        message = reply["output"]["message"]
        if reply["stopReason"] != "tool_use":
            return message["content"][0]["text"]
        calls = [block["toolUse"] for block in message["content"]]
        results = [{"toolResult": {"toolUseId": c["toolUseId"], "content": [{"text": tool(**c["input"])}]}} for c in calls]
        messages += [message, {"role": "user", "content": results}]


def langchain(tool: Callable) -> str:
    from langchain.agents import create_agent
    from langchain_openai import ChatOpenAI

    agent = create_agent(ChatOpenAI(model=GPT, **SETTINGS), [tool], system_prompt=SYSTEM, name="marlowe")
    config = {"callbacks": callbacks, "metadata": {"session_id": SESSION, "user_id": USER}, "configurable": {"thread_id": SESSION}}
    return agent.invoke({"messages": TURNS}, config)["messages"][-1].content


def openai_agents(tool: Callable) -> str:
    from agents import Agent, ModelSettings, RunConfig, Runner, function_tool
    from agents.tracing.processors import default_exporter

    default_exporter().export = lambda items: None  # It would send the trace to OpenAI.
    agent = Agent("marlowe", instructions=SYSTEM, model=GPT, model_settings=ModelSettings(**SETTINGS), tools=[function_tool(tool)])
    return asyncio.run(Runner.run(agent, TURNS, run_config=RunConfig(group_id=SESSION))).final_output


def agno(tool: Callable) -> str:
    from agno.agent import Agent
    from agno.models.message import Message
    from agno.models.openai import OpenAIChat

    agent = Agent(name="marlowe", model=OpenAIChat(id=GPT, **SETTINGS), system_message=SYSTEM, tools=[tool], telemetry=False,
                  additional_input=[Message(**turn) for turn in HISTORY])
    return agent.run(QUESTION, session_id=SESSION, user_id=USER).content


def smolagents(tool: Callable) -> str:
    import smolagents

    model = smolagents.OpenAIServerModel(GPT, **SETTINGS)
    # The mock never calls `final_answer`, so the answer comes when the steps are used up.
    return smolagents.ToolCallingAgent([smolagents.tool(tool)], model, instructions=SYSTEM, max_steps=1).run(QUESTION)


def agent_framework(tool: Callable) -> str:
    from agent_framework import Agent, Message
    from agent_framework.openai import OpenAIChatClient

    agent = Agent(client=OpenAIChatClient(model=GPT), name="marlowe", instructions=SYSTEM, tools=[tool], default_options={**SETTINGS, "store": False})

    async def run() -> str:
        return (await agent.run([Message(turn["role"], [turn["content"]]) for turn in TURNS])).text

    return asyncio.run(run())


def crewai(tool: Callable) -> str:
    from crewai import LLM, Agent, Crew, Task, tools

    agent = Agent(role="Marlowe", goal="Plan trips", backstory=SYSTEM, llm=LLM(model=GPT, **SETTINGS), tools=[tools.tool("find_train")(tool)])
    return Crew(agents=[agent], tasks=[Task(description=QUESTION, expected_output="The trains", agent=agent)]).kickoff().raw


def dspy(tool: Callable) -> str:
    import dspy

    model = dspy.LM("openai/" + GPT, cache=False, **SETTINGS)
    messages = [{"role": "system", "content": SYSTEM}, *TURNS]
    tools = [{"type": "function", "function": {**TOOL, "parameters": PARAMETERS}}]
    # DSPy's modules need answers in a format of their own, which the mock does not speak.
    calls = [call if isinstance(call, dict) else call.model_dump() for call in model(messages=messages, tools=tools)[0]["tool_calls"]]
    results = [{"role": "tool", "tool_call_id": c["id"], "content": dspy.Tool(tool)(**json.loads(c["function"]["arguments"]))} for c in calls]
    return model(messages=[*messages, {"role": "assistant", "tool_calls": calls}, *results], tools=tools)[0]


def autogen(tool: Callable) -> str:
    from autogen_agentchat.agents import AssistantAgent
    from autogen_agentchat.messages import TextMessage
    from autogen_ext.models.openai import OpenAIChatCompletionClient

    model = OpenAIChatCompletionClient(model=GPT, **SETTINGS)
    agent = AssistantAgent("marlowe", model, tools=[tool], system_message=SYSTEM, reflect_on_tool_use=True)
    return asyncio.run(agent.run(task=[TextMessage(source=turn["role"], content=turn["content"]) for turn in TURNS])).messages[-1].content


def adk(tool: Callable) -> str:
    from google.adk.agents import Agent
    from google.adk.runners import InMemoryRunner
    from google.genai.types import GenerateContentConfig

    config = GenerateContentConfig(temperature=TEMPERATURE, max_output_tokens=MAX_TOKENS)
    runner = InMemoryRunner(Agent(name="marlowe", model=GEMINI, instruction=SYSTEM, tools=[tool], generate_content_config=config), app_name="trip")

    async def run() -> str:
        await runner.session_service.create_session(app_name="trip", user_id=USER, session_id=SESSION)
        events = [event async for event in runner.run_async(user_id=USER, session_id=SESSION, new_message=gemini_turns()[-1])]
        return events[-1].content.parts[0].text

    return asyncio.run(run())


def haystack(tool: Callable) -> str:
    from haystack.components.agents import Agent
    from haystack.components.generators.chat import OpenAIChatGenerator
    from haystack.dataclasses import ChatMessage
    from haystack.tools import Tool

    agent = Agent(chat_generator=OpenAIChatGenerator(model=GPT, generation_kwargs=SETTINGS), system_prompt=SYSTEM,
                  tools=[Tool(**TOOL, parameters=PARAMETERS, function=tool)])
    return agent.run(messages=[ChatMessage.from_openai_dict_format(turn) for turn in TURNS])["last_message"].text


def llamaindex(tool: Callable) -> str:
    from llama_index.core.agent.workflow import FunctionAgent
    from llama_index.core.llms import ChatMessage
    from llama_index.llms.openai import OpenAI

    async def run() -> str:
        agent = FunctionAgent(tools=[tool], llm=OpenAI(model=GPT, **SETTINGS), system_prompt=SYSTEM, streaming=False)
        return str(await agent.run(QUESTION, chat_history=[ChatMessage(**turn) for turn in HISTORY]))

    return asyncio.run(run())


def mirascope(tool: Callable) -> str:
    from mirascope import llm

    model = llm.Model(f"openai/{GPT}:completions", **SETTINGS)
    reply = model.call([llm.messages.system(SYSTEM), llm.messages.user(QUESTION)], tools=[llm.tool(tool)])
    return reply.resume(reply.execute_tools()).text()


def beeai(tool: Callable) -> str:
    from beeai_framework import backend, tools

    async def run() -> str:
        model, find = backend.ChatModel.from_name("openai:" + GPT), tools.tool(tool)
        messages = [backend.SystemMessage(SYSTEM), backend.UserMessage(QUESTION)]
        reply = await model.run(messages, tools=[find], **SETTINGS, parallel_tool_calls=True)
        messages += reply.output
        for call in reply.get_tool_calls():
            result = (await find.run(json.loads(call.args))).get_text_content()
            messages.append(backend.ToolMessage(backend.MessageToolResultContent(result=result, tool_name=call.tool_name, tool_call_id=call.id)))
        return (await model.run(messages, tools=[find], **SETTINGS)).get_text_content()

    return asyncio.run(run())


def strands(tool: Callable) -> str:
    import strands

    model = strands.models.BedrockModel(model_id=NOVA, streaming=False, **SETTINGS)
    return str(strands.Agent(model, messages=bedrock_turns()[:-1], tools=[strands.tool(tool)], system_prompt=SYSTEM)(QUESTION))


def pydantic_ai(tool: Callable) -> str:
    from pydantic_ai import Agent, ModelRequest, ModelResponse, TextPart, UserPromptPart

    history = [ModelRequest([UserPromptPart(turn["content"])]) if turn["role"] == "user" else ModelResponse([TextPart(turn["content"])]) for turn in HISTORY]
    agent = Agent("openai-chat:" + GPT, name="marlowe", instructions=SYSTEM, tools=[tool], model_settings=SETTINGS)
    return agent.run_sync(QUESTION, message_history=history).output


def agentscope(tool: Callable) -> str:
    from agentscope import agent, credential, message, model, permission
    from agentscope.tool import FunctionTool, Toolkit

    chat = model.OpenAIChatModel(credential.OpenAICredential(api_key="dummy"), GPT, model.OpenAIChatModel.Parameters(**SETTINGS))
    allowed = permission.PermissionDecision(behavior=permission.PermissionBehavior.ALLOW, message="")
    marlowe = agent.Agent("marlowe", SYSTEM, chat, Toolkit(tools=[FunctionTool(tool, permission=allowed)]), middlewares=callbacks)
    turns = [(message.UserMsg if turn["role"] == "user" else message.AssistantMsg)(turn["role"], turn["content"]) for turn in TURNS]
    return asyncio.run(marlowe.reply(turns)).get_text_content()


def pipecat(tool: Callable) -> str:
    from pipecat.adapters.schemas.function_schema import FunctionSchema
    from pipecat.adapters.schemas.tools_schema import ToolsSchema
    from pipecat.frames.frames import EndFrame, LLMRunFrame
    from pipecat.pipeline.pipeline import Pipeline
    from pipecat.pipeline.runner import PipelineRunner
    from pipecat.pipeline.worker import PipelineParams, PipelineWorker
    from pipecat.processors.aggregators.llm_context import LLMContext
    from pipecat.processors.aggregators.llm_response_universal import LLMContextAggregatorPair, LLMUserAggregatorParams
    from pipecat.services.openai.llm import OpenAILLMService
    from pipecat.turns.user_turn_strategies import ExternalUserTurnStrategies

    async def call(params: Any) -> None:
        await params.result_callback(tool(**params.arguments))

    async def run() -> str:
        llm = OpenAILLMService(api_key="dummy", settings=OpenAILLMService.Settings(model=GPT, system_instruction=SYSTEM, **SETTINGS))
        llm.register_function(TOOL["name"], call)
        context = LLMContext(list(TURNS), ToolsSchema([FunctionSchema(**TOOL, properties=PARAMETERS["properties"], required=["station"])]))
        pair = LLMContextAggregatorPair(context, user_params=LLMUserAggregatorParams(user_turn_strategies=ExternalUserTurnStrategies()))
        worker = PipelineWorker(Pipeline([pair.user(), llm, pair.assistant()]), conversation_id=SESSION, enable_tracing="tracing" in callbacks,
                                params=PipelineParams(enable_metrics=True, enable_usage_metrics=True))

        @pair.assistant().event_handler("on_assistant_turn_stopped")
        async def end(_: Any, said: Any) -> None:
            if said.content:
                await worker.queue_frame(EndFrame())

        await worker.queue_frame(LLMRunFrame())
        await PipelineRunner().run(worker)
        return context.messages[-1]["content"]

    return asyncio.run(run())
